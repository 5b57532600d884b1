// Signals, and the cancellation of threads.
//
// Only the program sends signals, itself or through `alarm` or a broken pipe. The thread that one
// is for is nudged: it runs `sim_interrupt` before its next call of a library function, or wakes up
// if it waits in one.

enum {
    SIGKILL = 9,
    SIGPIPE = 13,
    SIGALRM = 14,
    SIGCHLD = 17,
    SIGCONT = 18,
    SIGSTOP = 19,
    SIGURG = 23,
    SIGWINCH = 28,
};
enum { SIG_DFL = 0, SIG_IGN = 1, SIG_BLOCK = 0, SIG_UNBLOCK = 1, SIG_SETMASK = 2 };
enum { SA_RESTART = 0x10000000, SA_NODEFER = 0x40000000, SA_RESETHAND = 0x80000000 };

// Which sender a `siginfo_t` names is not kept, so only its first member is filled.
typedef struct {
    int si_signo;
    char rest[124];
} siginfo_t;
typedef void (*handler)(int, siginfo_t *, void *);
struct sigaction {
    handler handler;
    sigset_t mask;
    int flags;
    void *restorer;
};

static struct {
    handler handler;
    unsigned long long mask;
    int flags;
} actions[MOST_SIGNALS + 1];
static instant alarm_interval;
// The stream that a call of this thread has locked, which cancellation unlocks.
static _Thread_local struct stream *locked_stream;

static int is_ignored(int signal) {
    if (actions[signal].handler != (handler)SIG_DFL)
        return actions[signal].handler == (handler)SIG_IGN;
    return signal == SIGCHLD || signal == SIGCONT || signal == SIGURG || signal == SIGWINCH;
}

static void nudge(struct thread *thread) {
    sim_nudge(thread->id, must_cancel(thread));
    wake_all();
}

// A signal that ends or stops the process does so at once, also for the thread that sends it.
static void send_to_thread(pthread_t id, int signal) {
    int is_fatal = actions[signal].handler == (handler)SIG_DFL && !is_ignored(signal);
    if (is_fatal && !(sim_signal_mask_of(id) & signal_bit(signal))) abort();
    struct thread *thread = thread_record(id);
    if (signal >= 32 && thread->pending & signal_bit(signal))
        sim_unmodelled("a real-time signal that is queued twice");
    thread->pending |= signal_bit(signal);
    nudge(thread);
}

static void send_to_process(int signal) {
    pthread_t id = sim_thread_for_signal(signal);
    if (id) return send_to_thread(id, signal);
    process_pending |= signal_bit(signal);
    wake_all();
}

static void set_alarm(instant time, instant interval) {
    alarm_interval = interval;
    sim_set_alarm(alarm_time = time);
}

// Takes the lowest pending signal out of a set, or returns 0.
static int take_signal(struct thread *thread, unsigned long long set) {
    if (alarm_time != NEVER && sim_now() >= alarm_time) {
        set_alarm(alarm_interval ? sim_now() + alarm_interval : NEVER, alarm_interval);
        send_to_process(SIGALRM);
    }
    unsigned long long *pending = thread->pending & set ? &thread->pending : &process_pending;
    int signal = __builtin_ffsll(*pending & set);
    if (signal) *pending &= ~signal_bit(signal);
    return signal;
}

// Runs the handlers of the signals that this thread can take, and ends it if it is cancelled.
static int attend(int is_cancellation_point) {
    int effect = NO_HANDLER, signal;
    enter();
    struct thread *self = thread_record(pthread_self());
    while ((signal = take_signal(self, ~sim_signal_mask()))) {
        handler handler = actions[signal].handler;
        if (is_ignored(signal)) continue;
        if (handler == SIG_DFL) abort();
        int flags = actions[signal].flags;
        unsigned long long mask = sim_signal_mask();
        sim_set_signal_mask(mask | actions[signal].mask
                            | (flags & SA_NODEFER ? 0 : signal_bit(signal)));
        if (flags & SA_RESETHAND) actions[signal].handler = SIG_DFL;
        if (effect == NO_HANDLER) effect = flags & SA_RESTART ? RESTARTS : INTERRUPTS;
        leave();
        siginfo_t information;
        void *context;
        information.si_signo = signal;
        sim_tell("runs a signal handler");
        handler(signal, &information, context);
        enter();
        sim_set_signal_mask(mask);
    }
    int is_cancelled = must_cancel(self) && (is_cancellation_point || self->cancels_at_once);
    if (is_cancelled) sim_nudge(self->id, 0);
    leave();
    if (is_cancelled) {
        sim_tell("is cancelled");
        if (locked_stream) unlock_stream(locked_stream);
        pthread_exit((void *)-1);
    }
    return effect;
}

// What a nudged thread runs. Returns whether a call that was waiting now fails with `EINTR`.
int sim_interrupt(int is_cancellation_point) { return attend(is_cancellation_point) == INTERRUPTS; }

int sigaction(int signal, const struct sigaction *action, struct sigaction *old) {
    if (!is_signal(signal) || (action && (signal == SIGKILL || signal == SIGSTOP)))
        return fail(EINVAL);
    struct sigaction given, previous;
    if (action) given = *action;
    enter();
    previous.handler = actions[signal].handler;
    previous.mask.bits = actions[signal].mask;
    previous.flags = actions[signal].flags;
    if (action) {
        actions[signal].handler = given.handler;
        actions[signal].mask = given.mask.bits;
        actions[signal].flags = given.flags;
    }
    if (action && is_ignored(signal)) {
        process_pending &= ~signal_bit(signal);
        for (struct thread *thread = threads; thread; thread = thread->next)
            thread->pending &= ~signal_bit(signal);
    }
    leave();
    if (old) *old = previous;
    return 0;
}

static handler install(int signal, handler function, int flags) {
    struct sigaction action = {function, .flags = flags}, old;
    return sigaction(signal, &action, &old) ? (handler)-1 : old.handler;
}

handler signal(int signal, handler function) { return install(signal, function, SA_RESTART); }
handler __sysv_signal(int signal, handler function) {
    return install(signal, function, SA_RESETHAND | SA_NODEFER);
}
int sigignore(int signal) { return install(signal, (handler)SIG_IGN, 0) == (handler)-1 ? -1 : 0; }

static void set_mask(unsigned long long mask) {
    sim_set_signal_mask(mask & ~(signal_bit(SIGKILL) | signal_bit(SIGSTOP)));
}

int pthread_sigmask(int how, const sigset_t *set, sigset_t *old) {
    unsigned long long mask = sim_signal_mask();
    if (set) {
        if (how < SIG_BLOCK || how > SIG_SETMASK) return EINVAL;
        set_mask(how == SIG_BLOCK     ? mask | set->bits
                 : how == SIG_UNBLOCK ? mask & ~set->bits
                                      : set->bits);
    }
    if (old) old->bits = mask;
    attend(0);
    return 0;
}

int sigprocmask(int how, const sigset_t *set, sigset_t *old) {
    return checked(-pthread_sigmask(how, set, old));
}

int sigpending(sigset_t *set) {
    enter();
    unsigned long long pending = thread_record(pthread_self())->pending | process_pending;
    leave();
    set->bits = pending & sim_signal_mask();
    return 0;
}

int pthread_kill(pthread_t thread, int signal) {
    if (signal && !is_signal(signal)) return EINVAL;
    enter();
    if (sim_is_alive(thread) && signal) send_to_thread(thread, signal);
    leave();
    attend(0);
    return 0;
}

int raise(int signal) { return checked(-pthread_kill(pthread_self(), signal)); }

int kill(int process, int signal) {
    if (signal && !is_signal(signal)) return fail(EINVAL);
    if (process != PROCESS_ID && process != 0) sim_unmodelled("a signal for another process");
    enter();
    if (signal) send_to_process(signal);
    leave();
    attend(0);
    return 0;
}

static int wait_for_signal(unsigned long long set, instant deadline) {
    int signal, error = 0;
    enter_cancellable();
    while (!(signal = take_signal(thread_record(pthread_self()), set)) && !error)
        error = block(deadline, IS_CANCELLABLE);
    leave();
    return signal ? signal : error == -ETIMEDOUT ? -EAGAIN : error;
}

int sigtimedwait(const sigset_t *set, siginfo_t *information, const struct timespec *timeout) {
    if (timeout && !is_valid_time(timeout)) return fail(EINVAL);
    int signal = wait_for_signal(set->bits, after(timeout));
    if (signal > 0 && information) {
        siginfo_t taken;
        taken.si_signo = signal;
        *information = taken;
    }
    return checked(signal);
}

int sigwaitinfo(const sigset_t *set, siginfo_t *information) {
    return sigtimedwait(set, information, 0);
}

int sigwait(const sigset_t *set, int *taken) {
    int signal;
    do signal = wait_for_signal(set->bits, NEVER);
    while (signal < 0);
    *taken = signal;
    return 0;
}

int pause(void) { return checked(wait_for_signal(0, NEVER)); }

int sigsuspend(const sigset_t *set) {
    unsigned long long mask = sim_signal_mask();
    set_mask(set->bits);
    pause();
    set_mask(mask);
    return -1;
}

// Returns how long the previous alarm had left.
static instant restart_alarm(instant delay, instant interval) {
    attend(0);
    enter();
    instant left = alarm_time == NEVER ? 0 : alarm_time > sim_now() ? alarm_time - sim_now() : 1000;
    set_alarm(delay ? sim_now() + delay : NEVER, interval);
    wake_all();
    leave();
    return left;
}

unsigned alarm(unsigned seconds) {
    instant left = restart_alarm((instant)seconds * SECOND, 0);
    return left && left < SECOND ? 1 : (left + SECOND / 2) / SECOND;
}

struct itimerval {
    struct timeval interval, value;
};

int setitimer(int which, const struct itimerval *timer, struct itimerval *old) {
    if (which || old) sim_unmodelled("a timer of processor time, or the old setting of a timer");
    struct timespec value = {timer->value.tv_sec, 1000 * timer->value.tv_usec};
    struct timespec interval = {timer->interval.tv_sec, 1000 * timer->interval.tv_usec};
    if (!is_valid_time(&value) || !is_valid_time(&interval)) return fail(EINVAL);
    restart_alarm(after(&value) - sim_now(), after(&interval) - sim_now());
    return 0;
}

int pthread_cancel(pthread_t id) {
    // Then the handlers of `pthread_cleanup_push` are run by unwinding the stack.
    if (sim_refers_to("__pthread_cleanup_routine"))
        sim_unmodelled("cancellation under `-fexceptions`");
    enter();
    if (sim_is_alive(id)) {
        struct thread *thread = thread_record(id);
        thread->is_cancelled = 1;
        nudge(thread);
    }
    leave();
    attend(0);
    return 0;
}

void pthread_testcancel(void) { attend(1); }

static int change_cancellation(int is_type, int value, int *old) {
    if (value != 0 && value != 1) return EINVAL;
    enter();
    struct thread *self = thread_record(pthread_self());
    int *setting = is_type ? &self->cancels_at_once : &self->ignores_cancel, previous = *setting;
    *setting = value;
    if (self->is_cancelled) nudge(self);
    leave();
    if (old) *old = previous;
    attend(0);
    return 0;
}

int pthread_setcancelstate(int state, int *old) { return change_cancellation(0, state, old); }
int pthread_setcanceltype(int type, int *old) { return change_cancellation(1, type, old); }
