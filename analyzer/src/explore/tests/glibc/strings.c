char *dirname(char *), *__xpg_basename(char *);

static int sign(int number) { return (number > 0) - (number < 0); }
static long at(const char *found, const char *text) { return found ? found - text : -1; }
static int by_tens(const void *a, const void *b) { return *(int *)a / 10 - *(int *)b / 10; }

static void searches(char *a, char *b, size_t n) {
    int c = "ab/"[below(4)];
    note("%d %d %d %d %d", sign(strcmp(a, b)), sign(strncmp(a, b, n)), sign(strcasecmp(a, b)),
         sign(strncasecmp(a, b, n)), sign(memcmp(a, b, n)));
    note("%zu %zu %zu %zu", strlen(a), strnlen(a, n), strspn(a, b), strcspn(a, b));
    note("%ld %ld %ld %ld %ld", at(strchr(a, c), a), at(strrchr(a, c), a), at(strchrnul(a, c), a),
         at(memchr(a, c, n), a), at(memrchr(a, c, n), a));
    note("%ld %ld %ld %ld", at(strstr(a, b), a), at(strcasestr(a, b), a), at(strpbrk(a, b), a),
         at(memmem(a, n, b, strlen(b)), a));
}

static void copies(char *a, char *b, size_t n) {
    char to[40] = "xxxxxxxxxxxx", *rest;
    long end = at(stpncpy(to, a, n), to);
    note("%ld %s %s", end, to, strncat(strcpy(to + 20, b), a, n));
    note("%ld", at(memccpy(to, a, '/', n), to));
    note("%s", dirname(strcpy(to, a)));
    note("%s %s", __xpg_basename(strcpy(to, a)), basename(a));
    for (char *token = strtok_r(strcpy(to, a), b, &rest); token; token = strtok_r(0, b, &rest)) note("<%s>", token);
    for (rest = strcpy(to, a); rest;) note("[%s]", strsep(&rest, b));
    free((note("%s", rest = strndup(a, n)), rest));
}

static void characters(void) {
    int c = below(384) - 128;
    note("%d: %x %d %d %d %d", c, (*__ctype_b_loc())[c], (tolower)(c), (toupper)(c),
         (*__ctype_tolower_loc())[c], (*__ctype_toupper_loc())[c]);
    note("%d%d%d%d", !(isalpha)(c), !(isspace)(c), !(ispunct)(c), !(isdigit)(c));
}

static void numbers(void) {
    unsigned seed = next();
    if (!below(4)) srand(seed), srand48(seed);
    int first = rand();
    note("%d %ld %d", first, random(), rand_r(&seed));
    note("%a", drand48());
    note("%ld", mrand48());
    double x = (below(2001) - 1000) / 8.0, y = below(9) + 0.5;
    note("%a %a %a %a %a %a %ld", floor(x), round(x), rint(x), fmod(x, y), sqrt(y), ldexp(x, 3), lround(x));
    note("%.9g %.9g %.9g %.9g %.4g", sin(x), exp(y), log(y), pow(y, x / 100), cosf(x));
    int array[9], count = below(10);
    for (int i = 0; i < count; i++) array[i] = below(40);
    qsort(array, count, sizeof *array, by_tens);
    for (int i = 0; i < count; i++) note("%d", array[i]);
    note("%ld", at(bsearch(&(int){25}, array, count, sizeof *array, by_tens), (char *)array));
}

static void dates(void) {
    char text[160];
    time_t time = (long)(next() % (1ul << 35)) - (1l << 33);
    struct tm date;
    gmtime_r(&time, &date);
    strftime(text, PICK(size_t, 20, 160, 160), "%a %A %b %B %c %D %e %F %I%p %j %r %T %u %w %y %z %Z%%", &date)
        ? note("%ld: %s", time, text) : note("too long");
    date.tm_mon += below(60) - 30;
    date.tm_sec -= below(1000000);
    time = timegm(&date);
    note("%ld %d %s", time, date.tm_yday, asctime_r(&date, text));
}

static void addresses(void) {
    char text[32];
    struct in_addr host = {0};
    int a = below(300), b = below(300);
    sprintf(text, WORD("%d.0.1.%d", "%d.%d", "1.%d.02.%d", "%d.1.1.%d."), a, b);
    int result = inet_pton(AF_INET, text, &host);
    note("%s: %d %s", text, result, inet_ntoa(host));
}

static void round_of_calls(void) {
    char a[12] = "", b[12] = "";
    scramble(a, "abA//.\xe9", 8);
    scramble(b, "ab/", 2);
    size_t n = below(9);
    note("'%s' '%s' %zu", a, b, n);
    searches(a, b, n);
    copies(a, b, n);
    characters();
    numbers();
    dates();
    addresses();
    note("%s", strerror(below(140)));
}
