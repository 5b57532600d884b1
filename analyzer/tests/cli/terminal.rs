//! Colour and progress, on a real pseudo-terminal.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::programs::GUARDED;
use crate::sandbox::{Run, Sandbox};

/// The screen, to read from, and the device that a program writes to.
fn terminal() -> (BufReader<File>, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap();
    let device = File::options()
        .write(true)
        .open(OsStr::from_bytes(name.as_bytes()));
    (BufReader::new(screen.into()), device.unwrap())
}

fn rest_of(mut screen: impl Read) -> String {
    let mut shown = Vec::new();
    // A terminal that has been closed gives an error in place of an end.
    _ = screen.read_to_end(&mut shown);
    String::from_utf8(shown).unwrap()
}

#[test]
fn colour_needs_a_terminal_and_respects_no_color() {
    let sandbox = Sandbox::with(GUARDED);
    assert!(!sandbox.run("main.c").confirms().out.contains('\x1b'));
    for (args, (name, value), has_colour) in [
        ("main.c", ("NO_COLOR", ""), true),
        ("main.c", ("NO_COLOR", "1"), false),
        ("main.c", ("TERM", "dumb"), false),
        ("main.c --format json", ("NO_COLOR", ""), false),
    ] {
        let (screen, device) = terminal();
        let mut child = sandbox
            .command(args)
            .env(name, value)
            .stdout(device)
            .spawn()
            .unwrap();
        let shown = rest_of(screen);
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert_eq!(shown.contains('\x1b'), has_colour, "{shown}");
    }
}

#[test]
fn a_long_analysis_shows_progress_and_wipes_it() {
    let sandbox = Sandbox::new();
    let (mut screen, device) = terminal();
    let child = sandbox
        .command("/dev/stdin")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(device)
        .spawn();
    let mut child = child.unwrap();
    // The analysis takes as long as its input is held back.
    screen.skip_until(b':').unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(GUARDED.as_bytes())
        .unwrap();
    let shown = rest_of(screen);
    assert!(
        shown.starts_with(" reading the program") && shown.ends_with("\r\x1b[K"),
        "{shown:?}"
    );
    Run::from(child.wait_with_output().unwrap()).confirms();
}
