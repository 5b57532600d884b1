static void integers(void) {
    char text[32], *end;
    int base = PICK(int, 0, 8, 10, 10, 16, 36);
    scramble(text, WORD("0123456789", " -+019xf", "9", "-0", "\v17z"), 22);
    errno = 0;
    long number = strtol(text, &end, base);
    note("strtol '%s' %d: %ld %td %d", text, base, number, end - text, errno);
    errno = 0;
    number = strtoul(text, &end, base);
    note("strtoul: %ld %td %d", number, end - text, errno);
}

static void floats(void) {
    char text[32], *end;
    scramble(text, WORD("0123456789.", " -+01.e", "12e", "infa-"), 9);
    errno = 0;
    double number = strtod(text, &end);
    note("strtod '%s': %a %td %d", text, number, end - text, errno);
    note("strtof: %a", strtof(text, 0));
}

static void fields(void) {
    char text[32], format[64] = "";
    union { long number; char text[40]; } fields[3] = {0};
    for (int i = 0; i < 3; i++) {
        strcat(format, WORD("", "", "", " ", ",", "c", "%%", "%*2d", "%*[ ,]"));
        strcat(format, WORD("%d", "%2d", "%lu", "%3x", "%o", "%3i", "%s", "%2s", "%c", "%[a-c1]", "%[^],]", "%ln"));
    }
    scramble(text, WORD("12 ", "01-7, ", "ac1, %", " \t\v"), 9);
    int result = sscanf(text, format, &fields[0], &fields[1], &fields[2]);
    note("'%s' as '%s': %d %lx %lx %lx", text, format, result, fields[0].number, fields[1].number, fields[2].number);
    float single = 0;
    double twice = 0;
    int eighths = below(1000);
    sprintf(text, "%g %de-2", eighths / 8.0, below(50) - 25);
    result = sscanf(text, "%f%lf", &single, &twice);
    note("'%s': %d %a %a", text, result, single, twice);
}

static void round_of_calls(void) {
    integers();
    floats();
    fields();
}
