//! Starting and joining threads.

use super::builder::Builder;

/// The statements that start a thread and join it. They share a local, so they go in one block.
pub struct Thread {
    pub start: String,
    pub join: String,
}

impl Builder {
    /// Defines a start function. `body` may use `arg`.
    pub fn start_function(&mut self, body: &str) -> String {
        let noise = self.noise();
        let body = self.pick([format!("{noise} {body}"), format!("{body} {noise}")]);
        let end = self.pick(["return 0;", "return arg;", "return 0;", "pthread_exit(0);"]);
        self.declare("thread", &format!("void *@(void *arg) {{ {body} {end} }}"))
    }

    /// Starts `function` with `argument`, and stores the handle in the lvalue `handle`.
    pub fn create(&mut self, handle: &str, function: &str, argument: &str) -> String {
        if self.one_in(4) {
            format!("spawn(&{handle}, {function}, {argument});")
        } else {
            format!("pthread_create(&{handle}, 0, {function}, {argument});")
        }
    }

    pub fn join(&mut self, handle: &str) -> String {
        if self.one_in(4) {
            format!("await({handle});")
        } else {
            format!("pthread_join({handle}, 0);")
        }
    }

    /// One thread that runs `body`.
    pub fn thread(&mut self, body: &str) -> Thread {
        let function = self.start_function(body);
        self.threads += 1;
        // Two runs of a scene that shared a handle could join one thread twice.
        let (declaration, handle) = if self.repeated || !self.one_in(3) {
            let name = self.name("t");
            (format!("pthread_t {name};"), name)
        } else {
            (String::new(), self.object("t", "pthread_t"))
        };
        Thread {
            start: declaration + &self.create(&handle, &function, "0"),
            join: self.join(&handle),
        }
    }

    /// A closed statement that runs the closed `bodies` at the same time, and may leave them running.
    pub fn together(&mut self, bodies: &[String]) -> String {
        let own = usize::from(self.repeated || bodies.len() > 2 || self.one_in(2));
        let (others, own) = bodies.split_at(bodies.len() - own);
        let threads: Vec<_> = others.iter().map(|body| self.thread(body)).collect();
        let starts: String = threads.iter().map(|thread| &*thread.start).collect();
        let joined = threads.iter().filter(|_| !self.one_in(3));
        let joins: String = joined.map(|thread| &*thread.join).collect();
        format!("{{ {starts} {} {joins} }}", own.concat())
    }

    /// How many instances of one function to start, as an expression that is valid in every
    /// function and at most 2.
    pub fn instance_count(&mut self) -> String {
        if self.repeated && self.one_in(2) {
            self.threads += 1;
            return "1".to_owned();
        }
        self.threads += 2;
        if self.one_in(2) {
            return "2".to_owned();
        }
        let (count, choice) = (self.declare("n", "int @;"), self.choice());
        self.set_up(&format!("{count} = 1 + {choice};"));
        count
    }

    /// Starts a thread whose handle is dropped.
    pub fn launch(&mut self, function: &str, argument: &str) -> String {
        format!(
            "{{ pthread_t t; {} }}",
            self.create("t", function, argument)
        )
    }

    /// A closed statement that starts instances of the closed `body` in a loop.
    pub fn instances(&mut self, body: &str) -> String {
        let (function, count) = (self.start_function(body), self.instance_count());
        let launch = self.launch(&function, "0");
        self.for_each("0", &count, &launch)
    }

    /// Runs closed statements from `role` at the same time: as different functions, or as
    /// instances of one.
    pub fn peers(&mut self, mut role: impl FnMut(&mut Self) -> String) -> String {
        let first = role(self);
        match self.below(6) {
            0 | 1 => self.instances(&first),
            2 if !self.repeated => {
                let bodies = [first, role(self), role(self)];
                self.together(&bodies)
            }
            _ => {
                let bodies = [first, role(self)];
                self.together(&bodies)
            }
        }
    }
}
