static void environment(void) {
    char *name = WORD("ONE", "TWO", "O", "A=B", "");
    switch (below(4)) {
    case 0: CALL(unsetenv(name)); break;
    case 1: CALL(putenv(WORD("ONE=put", "TWO=", "O"))); break;
    default: { char *value = WORD("x", "y=z"); CALL(setenv(name, value, below(2))); }
    }
    note("%s %s", getenv("ONE") ?: "unset", getenv("TWO") ?: "unset");
}

static void round_of_calls(void) {
    static int flag;
    static const struct option options[] = {
        {"verbose", no_argument, &flag, 7}, {"version", no_argument, 0, 'V'},
        {"size", required_argument, 0, 's'}, {"colour", optional_argument, 0, 'c'}, {0},
    };
    char *words[8] = {"program"}, *letters = WORD("ab:c::", "+ab:", "-ab:", ":ab:c::");
    int count = 1 + below(7), is_long = below(2), option, index = -1;
    for (int i = 1; i < count; i++)
        words[i] = WORD("-a", "-ab", "-bx", "-b", "-c", "-cy", "-q", "-:", "--", "-", "one", "two", "three", "--ver",
                        "--verb", "--version=1", "--size", "--size=3", "--colour", "--col=red", "--other");
    optind = opterr = flag = 0;
    do {
        option = is_long ? getopt_long(count, words, letters, options, &index) : getopt(count, words, letters);
        note("%s: %d %d %d %s %d %d", letters, option, optind, optopt, optarg ?: "none", index, flag);
    } while (option != -1);
    for (int i = 1; i < count; i++) note("%s", words[i]);
    environment();
}
