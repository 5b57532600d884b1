// The core of the simulated kernel: one lock for all its state, and waiting for that to change.
//
// A system call works between `enter` and `leave`. One that must wait calls `block` in a loop, and
// whoever changes something calls `wake_all`. The program's memory is copied before or after, so
// that the lock does not hide a race between two calls that use one buffer.

struct thread {
    struct thread *next;
    pthread_t id;
    int is_waiting, is_woken;
    // The signals that were sent to this thread and are not yet delivered.
    unsigned long long pending;
    int is_cancelled, ignores_cancel, cancels_at_once;
    char name[16];
};

static int kernel_is_free = 1;
static struct thread *threads;
// The signals for the process that every thread blocks, and when `SIGALRM` is due.
static unsigned long long process_pending;
static instant alarm_time = NEVER;

static void enter(void) { sim_take(&kernel_is_free); }
static void leave(void) { sim_give(&kernel_is_free); }

// Ends a system call with its result, or with a negated error number.
static offset finish(offset result) {
    leave();
    return checked(result);
}

static struct thread *thread_record(pthread_t id) {
    for (struct thread *thread = threads; thread; thread = thread->next)
        if (thread->id == id) return thread;
    struct thread *thread = sim_new(sizeof *thread);
    thread->id = id;
    thread->next = threads;
    return threads = thread;
}

static void wake_all(void) {
    for (struct thread *thread = threads; thread; thread = thread->next) {
        if (!thread->is_waiting) continue;
        thread->is_waiting = 0;
        thread->is_woken = 1;
        sim_rouse(thread->id);
    }
}

// What the handlers that `attend` has run mean for the call that they interrupted.
enum { NO_HANDLER, RESTARTS, INTERRUPTS };
static int attend(int is_cancellation_point);

static int must_cancel(struct thread *thread) {
    return thread->is_cancelled && !thread->ignores_cancel && !is_ending;
}

// Begins a system call at which a thread can be cancelled.
static void enter_cancellable(void) {
    enter();
    if (!must_cancel(thread_record(pthread_self()))) return;
    leave();
    attend(1);
}

// The same for one that takes the lock later.
static void heed_cancellation(void) {
    enter_cancellable();
    leave();
}

// How a call that waits responds to signals and to cancellation.
enum { IS_RESTARTABLE = 1, IS_CANCELLABLE = 2 };

// Waits until something may have changed. Returns 0, or why the call must end: `-ETIMEDOUT` once
// the deadline has passed, or `-EINTR` after a signal handler.
static int block(instant deadline, int manner) {
    struct thread *self = thread_record(pthread_self());
    int alarm_is_due = alarm_time != NEVER && sim_now() >= alarm_time;
    int is_cancelled = must_cancel(self) && (manner & IS_CANCELLABLE || self->cancels_at_once);
    if ((self->pending | process_pending) & ~sim_signal_mask() || alarm_is_due || is_cancelled) {
        leave();
        int effect = attend(manner & IS_CANCELLABLE);
        enter();
        return effect == INTERRUPTS || (effect == RESTARTS && !(manner & IS_RESTARTABLE)) ? -EINTR
                                                                                          : 0;
    }
    if (deadline != NEVER && sim_now() >= deadline) return -ETIMEDOUT;
    if (alarm_time != NEVER && (deadline == NEVER || alarm_time < deadline)) deadline = alarm_time;
    self->is_waiting = 1;
    self->is_woken = 0;
    leave();
    if (deadline == NEVER) {
        sim_take(&self->is_woken);
    } else {
        sim_doze(&self->is_woken);
        if (!self->is_woken) sim_sleep_until(deadline);
    }
    enter();
    self->is_waiting = 0;
    return 0;
}

// The time at which a timeout ends, where a negative one never does.
static instant after_milliseconds(int timeout) {
    return timeout < 0 ? NEVER : sim_now() + (instant)timeout * MILLISECOND;
}

static int is_valid_time(const struct timespec *time) {
    return time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND;
}

static instant after(const struct timespec *time) {
    return time ? sim_now() + least(time->tv_sec, SECOND) * SECOND + time->tv_nsec : NEVER;
}

// A thread that waits on a futex. The first in the list has waited longest.
struct futex_waiter {
    struct futex_waiter *next;
    const int *word;
    unsigned bits;
};
static struct futex_waiter *futex_waiters;

enum { FUTEX_WAIT = 0, FUTEX_WAKE = 1, FUTEX_WAIT_BITSET = 9, FUTEX_WAKE_BITSET = 10 };
enum { FUTEX_PRIVATE = 128, FUTEX_REALTIME = 256, CLOCK_REALTIME = 0, CLOCK_MONOTONIC = 1 };

static struct futex_waiter **futex_link(struct futex_waiter *waiter) {
    struct futex_waiter **link = &futex_waiters;
    while (*link != waiter) link = &(*link)->next;
    return link;
}

static int futex_wait(const int *word, int expected, unsigned bits, instant deadline) {
    enter();
    if (sim_peek(word) != expected) return finish(-EAGAIN);
    struct futex_waiter *waiter = sim_new(sizeof *waiter);
    *waiter = (struct futex_waiter){0, word, bits};
    *futex_link(0) = waiter;
    int error = 0;
    while (waiter->word && !error) error = block(deadline, deadline == NEVER ? IS_RESTARTABLE : 0);
    if (!waiter->word) error = 0;
    *futex_link(waiter) = waiter->next;
    sim_delete(waiter);
    return finish(error);
}

static int futex_wake(const int *word, int most, unsigned bits) {
    int woken = 0;
    enter();
    for (struct futex_waiter *waiter = futex_waiters; waiter; waiter = waiter->next) {
        if (waiter->word != word || !(waiter->bits & bits)) continue;
        waiter->word = 0;
        if (++woken >= most) break;
    }
    if (woken) wake_all();
    return finish(woken);
}

static int futex(const int *word, int operation, int value, const struct timespec *time,
                 unsigned bits) {
    int clock = operation & FUTEX_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    switch (operation & ~(FUTEX_PRIVATE | FUTEX_REALTIME)) {
    case FUTEX_WAIT:
        if (time && !is_valid_time(time)) return fail(EINVAL);
        return futex_wait(word, value, ~0u, after(time));
    case FUTEX_WAIT_BITSET:
        if (!bits || (time && !is_valid_time(time))) return fail(EINVAL);
        return futex_wait(word, value, bits, time ? sim_deadline(clock, time) : NEVER);
    case FUTEX_WAKE: return futex_wake(word, value, ~0u);
    case FUTEX_WAKE_BITSET: return bits ? futex_wake(word, value, bits) : fail(EINVAL);
    }
    sim_unmodelled("a futex operation other than waiting and waking");
}
