//! Scenes in which a library call fails, or touches memory on the program's behalf.

use super::builder::Builder;
use super::guards::locked;

impl Builder {
    /// A declaration of a time limit that has passed, or is not valid.
    fn deadline(&mut self) -> &'static str {
        self.pick([
            "struct timespec limit = {0, 0};",
            "struct timespec limit = {0, 0};",
            "struct timespec limit = {0, -1};",
        ])
    }
}

/// A mutex that refuses a second lock, and an unlock by a thread that does not hold it.
pub fn error_checking(b: &mut Builder) -> String {
    let (cell, mutex) = (b.cell(), b.object("m", "pthread_mutex_t"));
    b.set_up(&format!(
        "{{ pthread_mutexattr_t kind; pthread_mutexattr_init(&kind);
         pthread_mutexattr_settype(&kind, ERRORCHECK); pthread_mutex_init(&{mutex}, &kind); }}"
    ));
    b.peers(|b| {
        let (access, again) = (b.touch(&cell), b.alias(&mutex, "pthread_mutex_t"));
        let lock = format!("pthread_mutex_lock(&{again})");
        let inner = b.or_slip(
            format!("if (!{lock}) {{ release(&{mutex}); }} {access}"),
            [
                format!("{lock}; release(&{mutex}); {access}"),
                format!("if ({lock}) {{ release(&{mutex}); }} {access}"),
            ],
        );
        let stray = b.pick([String::new(), format!("release(&{again});")]);
        stray + &locked(&mutex, &inner)
    })
}

/// A lock that may time out.
pub fn timed_lock(b: &mut Builder) -> String {
    let (cell, mutex) = (b.cell(), b.mutex());
    b.peers(|b| {
        let (access, deadline) = (b.touch(&cell), b.deadline());
        let test = b.or_slip("!failure", ["1", "failure != 110", "failure != 22"]);
        format!(
            "{{ {deadline} int failure = pthread_mutex_timedlock(&{mutex}, &limit);
             if ({test}) {{ {access} }} if (!failure) {{ release(&{mutex}); }} }}"
        )
    })
}

/// Data that is handed over to a thread that may stop waiting for it.
pub fn timed_wait(b: &mut Builder) -> String {
    let cell = b.cell();
    let (wait, signal) = if b.one_in(2) {
        let semaphore = b.semaphore(0);
        (
            format!("failure = sem_timedwait(&{semaphore}, &limit);"),
            format!("sem_post(&{semaphore});"),
        )
    } else {
        let (mutex, ready, c) = (
            b.mutex(),
            b.declare("ready", "int @;"),
            b.declare("c", "pthread_cond_t @;"),
        );
        let wait = format!(
            "while (!{ready} && !failure) {{ failure = pthread_cond_timedwait(&{c}, &{mutex}, &limit); }}"
        );
        (
            locked(&mutex, &wait),
            locked(
                &mutex,
                &format!("{ready} = 1; pthread_cond_broadcast(&{c});"),
            ),
        )
    };
    let (deadline, access, write) = (b.deadline(), b.touch(&cell), b.write(&cell));
    let test = b.or_slip("!failure", ["1", "failure != 110"]);
    let consumer = format!("{{ {deadline} int failure = 0; {wait} if ({test}) {{ {access} }} }}");
    b.together(&[write + &signal, consumer])
}

/// A string under a mutex, which is reached through what a library call has returned, stored or kept.
pub fn strings(b: &mut Builder) -> String {
    let (text, mutex) = (b.object("s", "text") + ".bytes", b.mutex());
    b.set_up(&format!("strcpy({text}, \"1,2,3\");"));
    b.peers(|b| {
        let derive = b.pick([
            format!("p = {text};"),
            format!("p = strchr({text}, 49);"),
            format!("strtol({text}, &p, 10);"),
            format!("strtok_r({text}, \",\", &p);"),
            format!("p = strcpy({text}, \"1,2\");"),
            format!(
                "{{ int ends[2]; char *sent = {text}; if (!pipe(ends)) {{
                 if (write(ends[1], &sent, sizeof sent) != sizeof sent
                     || read(ends[0], &p, sizeof p) != sizeof p) {{ p = 0; }}
                 close(ends[0]); close(ends[1]); }} }}"
            ),
        ]);
        // No pointer is past the sixth byte, and the eighth stays zero.
        let access = b.pick([
            "use(strlen(p));",
            "*p = 49;",
            "strtok_r(0, \",\", &p);",
            "snprintf(p, 2, \"%d\", 1);",
            "sscanf(\"1\", \"%c\", p);",
            "{ int n; sscanf(p, \"%1d\", &n); }",
            "{ char copy[8]; snprintf(copy, sizeof copy, \"%.1s\", p); }",
        ]);
        let rest = b.in_order(
            &format!("if (p) {{ {access} }}"),
            &format!("release(&{mutex});"),
        );
        format!("{{ char *p = 0; acquire(&{mutex}); {derive} {rest} }}")
    })
}
