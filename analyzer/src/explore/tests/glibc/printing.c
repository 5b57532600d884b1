static double any_double(void) {
    unsigned long long bits = next();
    double number;
    memcpy(&number, &bits, sizeof number);
    switch (below(4)) {
    case 0: return PICK(double, 0.0, -0.0, 0.5, 1.5, 2.5, 1e5, 999999.5, 1e-5, 0.0001, 5e-324, INFINITY, NAN);
    case 1: return number == number && fabs(number) < 1e40 ? number : 1.0;
    default: return (below(2000000) - 1000000) / PICK(double, 1, 8, 10, 1000, 1e9);
    }
}

static void round_of_calls(void) {
    char format[64] = "<%", text[512] = "", flags[8], string[16];
    strcat(format, scramble(flags, "-+ #0", 3));
    strcat(format, WORD("", "", "1", "7", "24"));
    strcat(format, WORD("", "", ".", ".0", ".1", ".5", ".17"));
    size_t room = PICK(size_t, 0, 1, 5, 512, 512, 512, 512);
    int length, count = 0;
    switch (below(6)) {
    case 0:
    case 1:
        strcat(format, WORD("hh", "h", "", "l", "ll", "z", "j"));
        strcat(format, WORD("d>", "i>", "u>", "o>", "x>", "X>"));
        int shift = below(64);
        length = snprintf(text, room, format, below(8) ? (long)next() >> shift : 0);
        break;
    case 2:
    case 3:
        // glibc 2.36 loses the zeros of `%#g` when rounding carries into the exponent.
        strcat(format, strchr(flags, '#') ? WORD("f>", "e>", "A>") : WORD("f>", "F>", "E>", "g>", "G>", "a>"));
        length = snprintf(text, room, format, any_double());
        break;
    case 4:
        strcat(format, "s>%n");
        length = snprintf(text, room, format, scramble(string, "abc", 9), &count);
        break;
    default:
        errno = below(140);
        strcpy(format, WORD("%2$*1$d|%3$s|%2$c", "%*d|%s|%%|%m", "%.*d|%3s", "%-*c|%.2s", "%*p|%s"));
        int width = below(12) - 5;
        length = snprintf(text, room, format, width, 65l + below(26), "three");
    }
    note("%s: %d %d %s", format, length, count, text);
}
