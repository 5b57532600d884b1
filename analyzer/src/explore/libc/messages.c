// Messages about errors: <err.h>, <error.h> and <syslog.h>. They are formatted, and go nowhere.

static void drop_message(const char *format, va_list arguments) {
    char *text;
    if (!format) return;
    sim_format(&text, format, arguments);
    sim_delete(text);
}

void openlog(const char *name, int options, int facility) {}
void closelog(void) {}
void vsyslog(int priority, const char *format, va_list arguments) {
    drop_message(format, arguments);
}
void vwarn(const char *format, va_list arguments) { drop_message(format, arguments); }
void vwarnx(const char *format, va_list arguments) { drop_message(format, arguments); }

void syslog(int priority, const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    drop_message(format, arguments);
}

void warn(const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    drop_message(format, arguments);
}

void warnx(const char *format, ...) __attribute__((alias("warn")));

void verr(int status, const char *format, va_list arguments) {
    drop_message(format, arguments);
    exit(status);
}

void verrx(int status, const char *format, va_list arguments) { verr(status, format, arguments); }

void err(int status, const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    verr(status, format, arguments);
}

void errx(int status, const char *format, ...) __attribute__((alias("err")));

void error(int status, int number, const char *format, ...) {
    va_list arguments;
    __builtin_va_start(arguments, format);
    drop_message(format, arguments);
    if (status) exit(status);
}
