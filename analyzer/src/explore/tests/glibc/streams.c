static FILE *file;
static int can_read, can_write;

static void reopen(void) {
    char *mode = WORD("r", "r", "w", "a", "r+", "w+", "a+");
    if (file) CALL(fclose(file));
    file = fopen("file", mode);
    note("%s: %d", mode, file != 0);
    can_read = *mode == 'r' || mode[1];
    can_write = *mode != 'r' || mode[1];
    if (file && below(2)) setvbuf(file, 0, PICK(int, _IONBF, _IOLBF), 0);
}

static void write_some(void) {
    char text[16];
    scramble(text, "12 a\n", 12);
    switch (below(4)) {
    case 0: CALL(fputs(text, file)); break;
    case 1: CALL(fputc('7', file)); break;
    case 2: CALL(fwrite(text, 2, strlen(text) / 2, file)); break;
    default: CALL(fprintf(file, "%d %s\n", below(100), text));
    }
}

static void read_some(void) {
    char text[40] = "", *line = 0;
    size_t room = 0;
    int number = 0;
    switch (below(6)) {
    case 0: CALL(fgets(text, 1 + below(9), file) != 0); break;
    case 1: if ((number = CALL(getc(file))) != EOF && below(2)) CALL(ungetc(number, file)); break;
    case 2: CALL(fread(text, 3, below(4), file)); break;
    case 3: if (CALL(getline(&line, &room, file)) > 0) note("%s", line); break;
    case 4: CALL(fscanf(file, "%5d", &number)); break;
    default: CALL(fscanf(file, " %9[^\n]", text));
    }
    free(line);
    note("%d '%s' %d %d", number, text, feof(file), ferror(file));
}

// C demands a seek between reading and writing.
static void round_of_calls(void) {
    if (!file || !below(6)) return reopen();
    int whence = below(3);
    CALL(fseek(file, whence == SEEK_SET ? below(20) : 0, whence));
    if (can_write && (!can_read || below(2))) {
        // A seek past the end would leave a hole of nulls.
        CALL(fseek(file, 0, below(2) ? SEEK_SET : SEEK_END));
        for (int i = below(4); i > 0; i--) write_some();
        CALL(fflush(file));
    } else {
        for (int i = below(5); i > 0; i--) read_some();
    }
    CALL(ftell(file));
}
