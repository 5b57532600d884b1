// The environment and the locale.
//
// The environment starts with the variables of the test input. Without one it starts empty, but a
// variable that the program asks for may turn out to be set. Only the "C" locale is installed.

char **environ = sim_environment;

static size_t count_variables(void) {
    size_t count = 0;
    while (environ && environ[count]) count++;
    return count;
}

static void add_variable(char *variable) {
    size_t count = count_variables();
    char **larger = memcpy(sim_new((count + 2) * sizeof *larger), environ, count * sizeof *larger);
    larger[count] = variable;
    environ = larger;
}

static char **find_variable(const char *name, size_t length) {
    for (char **next = environ; next && *next; next++)
        if (!strncmp(*next, name, length) && (*next)[length] == '=') return next;
    return 0;
}

// The variables that were made up. They are not in `environ`, which `getenv` must not write.
static struct invention {
    struct invention *next;
    char *name, *value;
} *inventions;

static struct invention *invention_for(const char *name, int may_be_set) {
    static char *const values[] = {0, "1", "2"};
    static const char *const phrases[] = {0, "finds the variable set to 1",
                                          "finds the variable set to 2"};
    name = copy_of(name, strlen(name));
    enter();
    struct invention *found = inventions;
    while (found && strcmp(found->name, name)) found = found->next;
    if (!found) {
        int choice = may_be_set && !sim_refers_to("environ") ? sim_invent(3) : 0;
        if (choice) sim_tell(phrases[choice]);
        found = sim_new(sizeof *found);
        *found = (struct invention){inventions, (char *)name, values[choice]};
        inventions = found;
    }
    leave();
    return found;
}

static char *variable(const char *name, int may_invent) {
    size_t length = strlen(name);
    char **found = find_variable(name, length);
    return found                ? *found + length + 1
           : sim_has_test_input ? 0
                                : invention_for(name, may_invent)->value;
}

char *getenv(const char *name) { return variable(name, 1); }
char *secure_getenv(const char *name) { return getenv(name); }

static int is_variable_name(const char *name) { return name && *name && !strchr(name, '='); }

int unsetenv(const char *name) {
    if (!is_variable_name(name)) return fail(EINVAL);
    invention_for(name, 0)->value = 0;
    for (char **found; (found = find_variable(name, strlen(name)));) do
            found[0] = found[1];
        while (*found++);
    return 0;
}

int putenv(char *assignment) {
    size_t length = strcspn(assignment, "=");
    if (!assignment[length]) return unsetenv(assignment);
    char **found = find_variable(assignment, length);
    if (found) *found = assignment;
    else add_variable(assignment);
    return 0;
}

int setenv(const char *name, const char *value, int replaces) {
    if (!is_variable_name(name)) return fail(EINVAL);
    if (!replaces && variable(name, 0)) return 0;
    size_t size = strlen(name) + strlen(value) + 2;
    char *assignment = sim_new(size);
    snprintf(assignment, size, "%s=%s", name, value);
    return putenv(assignment);
}

char *program_invocation_name = sim_program_name;
char *program_invocation_short_name = sim_program_name;

char *setlocale(int category, const char *name) {
    if (category < 0 || category > 12) return fail_null(EINVAL);
    if (name && !*name && !(name = variable("LC_ALL", 0))) name = variable("LANG", 0);
    return !name || !*name || !strcmp(name, "C") || !strcmp(name, "POSIX") ? "C" : 0;
}

const void *localeconv(void) {
    static const struct {
        const char *texts[10];
        char numbers[14];
    } conventions = {
        {".", [1 ... 9] = ""},
        {[0 ... 13] = 127},
    };
    return &conventions;
}

// No messages are translated.
char *gettext(const char *message) { return (char *)message; }
char *dgettext(const char *domain, const char *message) { return (char *)message; }
char *dcgettext(const char *domain, const char *message, int category) { return (char *)message; }
char *ngettext(const char *one, const char *many, unsigned long count) {
    return (char *)(count == 1 ? one : many);
}

char *textdomain(const char *domain) {
    if (!domain) sim_unmodelled("a question for the domain of messages");
    return copy_of(domain, strlen(domain));
}

char *bindtextdomain(const char *domain, const char *directory) { return textdomain(directory); }

size_t mbstowcs(int *target, const char *source, size_t room) {
    size_t length = 0;
    for (; !target || length < room; length++) {
        if (source[length] & 0x80) sim_unmodelled("a character that is not ASCII in the C locale");
        if (target) target[length] = source[length];
        if (!source[length]) break;
    }
    return length;
}

size_t wcstombs(char *target, const int *source, size_t room) {
    size_t length = 0;
    for (; !target || length < room; length++) {
        if (source[length] & ~0x7f) return fail(EILSEQ);
        if (target) target[length] = source[length];
        if (!source[length]) break;
    }
    return length;
}
