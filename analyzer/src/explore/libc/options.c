// `getopt` and `getopt_long`, with GNU's extensions. Their messages go nowhere.

char *optarg;
int optind = 1;
int opterr = 1;
int optopt = '?';

struct option {
    const char *name;
    int argument;
    int *flag;
    int value;
};
enum { NO_ARGUMENT, REQUIRED_ARGUMENT, OPTIONAL_ARGUMENT };

// The rest of a word like `-abc`, and the operands that have been passed over.
static char *next_letter;
static int operands_start, operands_end;
static int faulty_option;

static int is_operand(const char *word) { return word[0] != '-' || !word[1]; }

// Moves the operands that were passed over behind the options that have been read since.
static void move_operands(char **words) {
    if (operands_start == operands_end) operands_start = operands_end = optind;
    for (; operands_end < optind; operands_start++, operands_end++) {
        char *option = words[operands_end];
        memmove(words + operands_start + 1, words + operands_start,
                (operands_end - operands_start) * sizeof option);
        words[operands_start] = option;
    }
}

// Goes on to the next word that is an option. Returns 0 there, -1 at the end, and 1 for an operand
// if `order`, the first of the letters, is `-`. If it is `+`, the first operand is the end.
static int find_option(int count, char **words, char order) {
    operands_end = least(operands_end, optind);
    operands_start = least(operands_start, optind);
    if (order != '+' && order != '-') {
        move_operands(words);
        while (optind < count && is_operand(words[optind])) optind++;
        operands_end = optind;
    }
    if (optind < count && !strcmp(words[optind], "--")) {
        optind++;
        move_operands(words);
        optind = operands_end = count;
    }
    if (optind >= count) {
        if (operands_start != operands_end) optind = operands_start;
        return -1;
    }
    if (!is_operand(words[optind])) return 0;
    if (order == '+') return -1;
    optarg = words[optind++];
    return 1;
}

static int reject(int option, int result) {
    faulty_option = option;
    return result;
}

// The option with this name, or the only one whose name starts so.
static const struct option *match(const struct option *options, const char *name, size_t length) {
    const struct option *found = 0;
    int is_ambiguous = 0;
    for (; options->name; options++) {
        if (strncmp(options->name, name, length)) continue;
        if (!options->name[length]) return options;
        if (!found) found = options;
        is_ambiguous |= found->argument != options->argument || found->flag != options->flag
                        || found->value != options->value;
    }
    return is_ambiguous ? 0 : found;
}

static int long_option(int count, char **words, int if_missing, const struct option *options,
                       int *index) {
    char *name = words[optind++] + 2;
    size_t length = strcspn(name, "=");
    const struct option *option = match(options, name, length);
    if (!option) return reject(0, '?');
    if (name[length]) {
        if (option->argument == NO_ARGUMENT) return reject(option->value, '?');
        optarg = name + length + 1;
    } else if (option->argument == REQUIRED_ARGUMENT) {
        if (optind >= count) return reject(option->value, if_missing);
        optarg = words[optind++];
    }
    if (index) *index = option - options;
    if (!option->flag) return option->value;
    *option->flag = option->value;
    return 0;
}

static int short_option(int count, char **words, int if_missing, const char *letters) {
    char letter = *next_letter++;
    const char *known = letter == ':' || letter == ';' ? 0 : strchr(letters, letter);
    if (!*next_letter) optind++;
    if (!known) return reject(letter, '?');
    if (known[1] == ';') sim_unmodelled("the option `W;` of `getopt`");
    if (known[1] != ':') return letter;
    if (*next_letter) {
        optarg = next_letter;
        optind++;
    } else if (known[2] != ':') {
        if (optind >= count) return reject(letter, if_missing);
        optarg = words[optind++];
    }
    next_letter = 0;
    return letter;
}

static int next_option(int count, char **words, const char *letters, const struct option *options,
                       int *index) {
    static int has_started;
    optarg = 0;
    if (!optind || !has_started) {
        if (!optind) optind = 1;
        operands_start = operands_end = optind;
        next_letter = 0;
        has_started = 1;
    }
    char order = *letters == '+' || *letters == '-' ? *letters++
                 : variable("POSIXLY_CORRECT", 0)   ? '+'
                                                    : 0;
    int if_missing = *letters == ':' ? ':' : '?';
    if (!next_letter || !*next_letter) {
        int found = find_option(count, words, order);
        if (found) return found;
        if (options && words[optind][1] == '-')
            return long_option(count, words, if_missing, options, index);
        next_letter = words[optind] + 1;
    }
    return short_option(count, words, if_missing, letters);
}

int getopt_long(int count, char **words, const char *letters, const struct option *options,
                int *index) {
    int result = count < 1 ? -1 : next_option(count, words, letters, options, index);
    optopt = faulty_option;
    return result;
}

// What <unistd.h> makes of `getopt` in a program that asks for POSIX alone.
int __posix_getopt(int count, char **words, const char *letters) {
    char *ordered = sim_new(strlen(letters) + 2);
    ordered[0] = '+';
    strcpy(ordered + (*letters != '+' && *letters != '-'), letters);
    int result = getopt_long(count, words, ordered, 0, 0);
    sim_delete(ordered);
    return result;
}

int getopt(int count, char **words, const char *letters) {
    return getopt_long(count, words, letters, 0, 0);
}
