// The cleanup handlers of a thread that ends.
//
// `pthread_cleanup_push` is a macro that calls `setjmp` and registers the buffer. To run the
// handler we jump there, and the macro's code calls it and then asks for the next with
// `__pthread_unwind_next`.

struct scope {
    struct scope *outer;
    void *jump_buffer;
};

static _Thread_local struct scope *innermost_scope;
static _Thread_local void *thread_result;
static _Thread_local int is_ending;

void __pthread_register_cancel(void *jump_buffer) {
    struct scope *scope = sim_new(sizeof *scope);
    *scope = (struct scope){innermost_scope, jump_buffer};
    innermost_scope = scope;
}

void __pthread_unregister_cancel(void *jump_buffer) {
    struct scope *scope = innermost_scope;
    if (!scope || scope->jump_buffer != jump_buffer)
        sim_undefined("a jump out of the scope of `pthread_cleanup_push`");
    innermost_scope = scope->outer;
    sim_delete(scope);
}

void __pthread_unwind_next(void *finished) {
    if (!innermost_scope) sim_end_thread(thread_result);
    void *jump_buffer = innermost_scope->jump_buffer;
    __pthread_unregister_cancel(jump_buffer);
    longjmp(jump_buffer, 1);
}

void pthread_exit(void *result) {
    if (is_ending) sim_undefined("a call of `pthread_exit` in a thread that is already ending");
    is_ending = 1;
    thread_result = result;
    __pthread_unwind_next(0);
}

void thrd_exit(int result) { pthread_exit((void *)(long)result); }
