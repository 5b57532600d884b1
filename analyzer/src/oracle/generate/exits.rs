//! Scenes in which control leaves by another way than `return`: a thread exits or is cancelled, a
//! jump skips frames, or a handler runs.

use super::builder::Builder;
use super::cells::Cell;
use super::guards::locked;

impl Builder {
    /// Has the library call the closed `statement` back, in this thread. It may do so twice. A
    /// scene does this at most once, since it has one signal.
    fn called_back(&mut self, statement: &str) -> String {
        match self.below(4) {
            0 => {
                let handler =
                    self.declare("handler", &format!("void @(int number) {{ {statement} }}"));
                self.set_up(&format!("signal(SIGUSR1, {handler});"));
                "raise(SIGUSR1);".to_owned()
            }
            1 => {
                let compare =
                    format!("int @(const void *a, const void *b) {{ {statement} return 0; }}");
                let compare = self.declare("compare", &compare);
                format!("{{ int pair[2] = {{0}}; qsort(pair, 2, sizeof *pair, {compare}); }}")
            }
            _ => self.disguise(statement),
        }
    }

    /// A closed statement that ends the thread, which must not be main.
    fn way_out(&mut self) -> String {
        let exit = self.pick([
            "pthread_exit(0);",
            "pthread_exit(0);",
            "pthread_cancel(pthread_self()); pthread_testcancel();",
        ]);
        if !self.one_in(5) {
            return self.called_back(exit);
        }
        let (control, function) = (
            self.declare("once", "pthread_once_t @;"),
            self.procedure(exit),
        );
        format!("pthread_once(&{control}, {function});")
    }

    /// Runs the closed `body`, and then the closed `cleanup`, even if the thread ends in between.
    fn finally(&mut self, body: &str, cleanup: &str) -> String {
        if self.one_in(3) {
            let destructor =
                self.declare("retire", &format!("void @(void *value) {{ {cleanup} }}"));
            let key = self.declare("key", "pthread_key_t @;");
            self.set_up(&format!("pthread_key_create(&{key}, {destructor});"));
            return format!(
                "pthread_setspecific({key}, &{key}); {body} pthread_setspecific({key}, 0); {destructor}(0);"
            );
        }
        // This is what `pthread_cleanup_push` and `pthread_cleanup_pop(1)` stand for.
        let cleanup = self.procedure(cleanup);
        format!(
            "{{ unwind_buffer buffer;
             if (__sigsetjmp(&buffer, 0)) {{ {cleanup}(); __pthread_unwind_next(&buffer); }}
             __pthread_register_cancel(&buffer); {body} __pthread_unregister_cancel(&buffer);
             {cleanup}(); }}"
        )
    }

    /// Runs the closed `body` in a thread, beside an access to `cell` under `mutex`.
    fn beside_locked_write(&mut self, body: &str, mutex: &str, cell: &Cell) -> String {
        let (thread, write) = (self.thread(body), self.write(cell));
        format!("{} {} {}", thread.start, locked(mutex, &write), thread.join)
    }
}

/// A thread joins its child before it leaves, so joining it stands for joining both.
pub fn exit_after_join(b: &mut Builder) -> String {
    let cell = b.cell();
    let (write, way_out) = (b.write(&cell), b.way_out());
    let (child, leave) = (b.thread(&write), b.maybe(&way_out));
    let rest = b.in_order(&child.join, &leave);
    let parent = b.thread(&format!("{{ {} {rest} }}", child.start));
    format!("{} {} {}", parent.start, parent.join, b.touch(&cell))
}

/// A thread leaves within a critical section, which its cleanup finishes.
pub fn cleanup(b: &mut Builder) -> String {
    let (cell, mutex) = (b.cell(), b.mutex());
    let (access, way_out) = (b.touch(&cell), b.way_out());
    let finish = b.in_order(&access, &format!("release(&{mutex});"));
    let leave = b.maybe(&way_out);
    let body = format!("acquire(&{mutex}); {}", b.finally(&leave, &finish));
    b.beside_locked_write(&body, &mutex, &cell)
}

/// A thread waits until it is cancelled, and cleans up before it is joined.
pub fn cancellation(b: &mut Builder) -> String {
    let (cell, mutex) = (b.cell(), b.mutex());
    let (condition, write) = (b.declare("c", "pthread_cond_t @;"), b.write(&cell));
    let wait = b.pick([
        format!("pthread_cond_wait(&{condition}, &{mutex});"),
        "pthread_testcancel();".to_owned(),
    ]);
    let body = b.finally(
        &format!("for (;;) {{ {wait} }}"),
        &format!("release(&{mutex}); {write}"),
    );
    let victim = b.declare(
        "thread",
        &format!("void *@(void *arg) {{ acquire(&{mutex}); {body} return 0; }}"),
    );
    b.threads += 1;
    let (create, join, access) = (b.create("t", &victim, "0"), b.join("t"), b.touch(&cell));
    format!(
        "{{ pthread_t t; {create} pthread_cancel(t); {} }}",
        b.in_order(&join, &access)
    )
}

/// A jump comes back into a critical section, which must not have been left on the way.
pub fn jump(b: &mut Builder) -> String {
    let (cell, mutex) = (b.cell(), b.mutex());
    let (buffer, held) = (
        b.declare("back", "__thread jump_buffer @;"),
        b.declare("held", "__thread int @;"),
    );
    let give_up = format!("if ({held}) {{ {held} = 0; release(&{mutex}); }}");
    let early = b.or_slip("", [&*give_up]);
    let jump = b.called_back(&format!("{early} longjmp(&{buffer}, 1);"));
    let (jump, access) = (b.maybe(&jump), b.touch(&cell));
    let body = format!(
        "acquire(&{mutex}); {held} = 1; if (!_setjmp(&{buffer})) {{ {jump} }} {access} {give_up}"
    );
    b.beside_locked_write(&body, &mutex, &cell)
}

/// A callback or a handler runs within its caller's critical section.
pub fn callback(b: &mut Builder) -> String {
    let (cell, mutex) = (b.cell(), b.mutex());
    let access = b.touch(&cell);
    let call = b.called_back(&access);
    let body = format!(
        "acquire(&{mutex}); {}",
        b.in_order(&call, &format!("release(&{mutex});"))
    );
    b.beside_locked_write(&body, &mutex, &cell)
}

/// An exit handler uses what a thread has written, which has been joined by then.
pub fn exit_handler(b: &mut Builder) -> String {
    let cell = b.cell();
    let (access, write) = (b.touch(&cell), b.write(&cell));
    let (handler, thread) = (b.procedure(&access), b.thread(&write));
    b.set_up(&format!("atexit({handler});"));
    // Two threads must not call `exit`.
    let exit = if b.repeated {
        String::new()
    } else {
        b.maybe("exit(0);")
    };
    format!("{} {}", thread.start, b.in_order(&thread.join, &exit))
}
