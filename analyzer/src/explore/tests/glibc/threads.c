static void handler(int number) { note("handles %d", number); }

static void signals(void) {
    int number = PICK(int, SIGUSR1, SIGUSR2, SIGHUP);
    struct sigaction action = {.sa_handler = below(3) ? handler : SIG_IGN}, old;
    sigset_t set, before;
    sigemptyset(&set);
    sigaddset(&set, number);
    // Which of several pending signals comes first is not specified.
    sigfillset(&action.sa_mask);
    switch (below(6)) {
    case 0: CALL(sigaction(number, &action, &old)), note("%d", old.sa_handler == handler); break;
    case 1: CALL(sigprocmask(below(2), &set, &before)), note("%d", sigismember(&before, SIGUSR1)); break;
    case 2: sigpending(&set), note("%d pending", sigismember(&set, number)); break;
    case 3: CALL(sigtimedwait(&set, 0, &(struct timespec){0})); break;
    case 4: CALL(sigaction(PICK(int, 0, SIGKILL, 32, 65), &action, 0)); break;
    default: CALL(raise(number));
    }
}

static void attributes(void) {
    pthread_attr_t attributes;
    int state;
    size_t size;
    pthread_attr_init(&attributes);
    CALL(pthread_attr_setdetachstate(&attributes, below(3)));
    CALL(pthread_attr_setscope(&attributes, below(3)));
    CALL(pthread_attr_setschedpolicy(&attributes, below(4)));
    CALL(pthread_attr_setschedparam(&attributes, &(struct sched_param){PICK(int, 0, 1, 100)}));
    CALL(pthread_attr_setstacksize(&attributes, PICK(size_t, 100, 1 << 20)));
    pthread_attr_getdetachstate(&attributes, &state);
    pthread_attr_getguardsize(&attributes, &size);
    note("%d %zu", state, size);
    CALL(nanosleep(&(struct timespec){-below(2), PICK(long, -1, 5, 1000000000)}, 0));
}

static void say(void *text) { note("%s", text); }

static void *cancelled(void *way) {
    pthread_cleanup_push(say, "outer");
    pthread_cleanup_push(say, "inner");
    if (way) pthread_exit(way);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, 0);
    pthread_cancel(pthread_self());
    usleep(1);
    note("is still there");
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, 0);
    usleep(1);
    pthread_cleanup_pop(0);
    pthread_cleanup_pop(0);
    return 0;
}

static void round_of_calls(void) {
    static int has_handlers;
    if (!has_handlers++) signal(SIGUSR1, handler), signal(SIGUSR2, handler), signal(SIGHUP, handler);
    signals();
    if (below(4)) return;
    attributes();
    pthread_t thread;
    void *result;
    pthread_create(&thread, 0, cancelled, (void *)(long)below(2));
    pthread_join(thread, &result);
    note("%p", result);
    CALL(pthread_join(pthread_self(), 0));
}
