//! The world around a program: what a search makes up, what the user gives, and what a proof covers.

use super::{STRICT, load};
use crate::explore::input::InputFile;
use crate::explore::{Outcome, Schedule, Settings, TestInput, Text, replay, search};

const HEADERS: &str = "#include <netinet/in.h>\n#include <poll.h>\n#include <sys/epoll.h>\n\
                       #include <sys/syscall.h>\n#include <unistd.h>\n";

fn in_main(code: &str) -> String {
    format!("{HEADERS}int main(int argc, char **argv) {{ {code} }}")
}

fn command_line(code: &str) -> Vec<String> {
    STRICT.races(&in_main(code)).command_line.unwrap()
}

#[test]
fn no_arguments_are_tried_first_and_then_small_ones() {
    assert!(command_line("if (argc > 1) puts(argv[1]); RACE();").is_empty());
    assert_eq!(
        command_line("if (argc == 2 && atoi(argv[1]) == 4711) RACE();"),
        ["4711"]
    );
    assert_eq!(
        command_line("if (argc == 2 && !strcmp(argv[1], \"--fast\")) RACE();"),
        ["--fast"]
    );
    assert_eq!(
        command_line("if (argc == 2 && getopt(argc, argv, \"qv\") == 'v') RACE();"),
        ["-v"]
    );
    assert_eq!(command_line("if (argc == 3) RACE();"), ["x", "x"]);
}

#[test]
fn an_argument_or_variable_that_does_not_matter_does_not_block_a_proof() {
    for code in [
        "if (argc > 2) fprintf(stderr, \"usage: %s: %s\", argv[0], strerror(errno));",
        "int n = argc > 1 ? atoi(argv[1]) : 3; if (n < 0 || n > 4) return 1; if (n == 5) RACE();",
        "char *end; if (argc > 1 && strtol(argv[1], &end, 0) && *end) puts(end);",
        "if (getenv(\"QUIET\") || sysconf(_SC_NPROCESSORS_ONLN) < 2) return 0;",
    ] {
        STRICT.is_proved(&in_main(code));
    }
}

#[test]
fn one_answer_of_the_world_is_no_proof() {
    for (code, cause) in [
        (
            "if (fopen(\"/etc/passwd\", \"r\")) RACE();",
            "in a call of `fopen`",
        ),
        ("int p[2]; if (pipe(p)) RACE();", "in a call of `pipe`"),
        (
            "extern char **environ; if (*environ) RACE();",
            "the environment",
        ),
        (
            "if (getpagesize() != 4096) RACE();",
            "a fact about the machine",
        ),
        (
            "if (sysconf(_SC_NPROCESSORS_ONLN) == 96) RACE();",
            "possible race",
        ),
    ] {
        STRICT.gives_up(&in_main(code), cause);
    }
}

#[test]
fn variables_files_and_clients_are_made_up() {
    for code in [
        "if (getenv(\"VERBOSE\")) RACE();",
        "int n; FILE *f = fopen(\"sizes\", \"r\"); if (f && fscanf(f, \"%d\", &n) == 1) RACE();",
        "char line[9]; if (fgets(line, 9, stdin) && *line == 'q') RACE();",
        "int s = socket(AF_INET, SOCK_STREAM, 0); struct sockaddr_in a = {AF_INET};
         if (!bind(s, (void *)&a, sizeof a) && !listen(s, 1) && read(accept(s, 0, 0), &a, 3) == 3) RACE();",
    ] {
        STRICT.races(&in_main(code));
    }
}

#[test]
fn time_passes_in_sleeps_and_timeouts() {
    for wait in [
        "sleep(2)",
        "poll(0, 0, 2000)",
        "alarm(2), pause()",
        "sem_timedwait(&s, &(struct timespec){a.tv_sec + 3})",
    ] {
        let program = |test| {
            format!(
                "{HEADERS}void h(int n) {{}} int main() {{ struct timespec a, b; sem_t s; sem_init(&s, 0, 0);
                 signal(SIGALRM, h); clock_gettime(CLOCK_REALTIME, &a); {wait};
                 clock_gettime(CLOCK_REALTIME, &b); if (b.tv_sec - a.tv_sec {test} 2) RACE(); }}"
            )
        };
        STRICT.races(&program(">="));
        STRICT.gives_up(&program("<"), "");
    }
}

#[test]
fn pipes_polling_and_futexes_order_what_they_hand_over() {
    for (wait, wake) in [
        ("read(p[0], &(char){0}, 1)", "write(p[1], \"a\", 1)"),
        ("poll(&(struct pollfd){p[0], POLLIN}, 1, -1)", "close(p[1])"),
        (
            "epoll_wait(e, &(struct epoll_event){0}, 1, -1)",
            "write(p[1], \"a\", 1)",
        ),
        (
            "while (!word) syscall(SYS_futex, &word, 128, 0, 0)",
            "word = 1, syscall(SYS_futex, &word, 129, 1)",
        ),
    ] {
        let program = |before, after| {
            format!(
                "{HEADERS}int p[2], e; _Atomic int word; THREAD(f) {{ {wait}; x = 1; return 0; }}
                 int main() {{ pipe(p); e = epoll_create1(0);
                               epoll_ctl(e, EPOLL_CTL_ADD, p[0], &(struct epoll_event){{EPOLLIN}});
                               START(t, f); {before}; {wake}; {after}; }}"
            )
        };
        STRICT.races(&program("", "x = 2"));
        STRICT.gives_up(&program("x = 2", ""), "");
    }
}

fn given(input: TestInput) -> Settings {
    Settings {
        input,
        ..STRICT.settings()
    }
}

#[test]
fn the_test_input_reaches_the_program_and_its_schedule() {
    let file = |path, content: &[u8]| InputFile {
        path: Text::from(path),
        content: Text(content.to_vec()),
    };
    let input = TestInput {
        arguments: vec!["data/a b".into()],
        environment: vec!["MODE=slow".into(), "MODE=fast".into()],
        stdin: Some(file("in", b"12 34")),
        files: vec![file("data/a b", b"\xff\0z")],
    };
    let program = load(&in_main(
        "int a, b; char data[4]; FILE *f = fopen(argv[1], \"r\");
         if (f && fread(data, 1, 4, f) == 3 && data[2] == 'z' && !strcmp(getenv(\"MODE\"), \"fast\")
             && scanf(\"%d%d\", &a, &b) == 2 && b == 34 && getchar() == EOF) RACE();",
    ));
    let Outcome::Race(races) = search(&program, &given(input)) else {
        panic!("no race");
    };
    let saved = serde_json::to_string(&races[0].schedule).unwrap();
    let again = replay(
        &program,
        &Schedule::from_json(&saved).unwrap(),
        &STRICT.settings(),
    );
    assert_eq!(
        again.unwrap()[0].command_line,
        Some(vec!["data/a b".to_owned()])
    );
}

#[test]
fn exhausting_the_states_of_a_test_input_is_no_proof() {
    let input = TestInput {
        arguments: vec!["1".into()],
        ..TestInput::default()
    };
    let program = load(&in_main("if (atoi(argv[1]) == 2 || getenv(\"A\")) RACE();"));
    let outcome = search(&program, &given(input));
    let says_so = matches!(&outcome, Outcome::GaveUp { reason } if reason.contains("test input"));
    assert!(says_so, "{outcome:?}");
}
