//! The public API.

use racedigest::{Error, Explore, Request, Verdict, analyze};

use crate::programs::{GUARDED, LOCKED, TWO_LOCKS};
use crate::sandbox::Sandbox;

#[test]
fn a_text_gets_each_verdict() {
    let verdict = |request: &Request| analyze(request).unwrap().verdict();
    assert_eq!(verdict(&Request::text("a.c", LOCKED)), Verdict::RaceFree);
    let mut request = Request::text("a.c", GUARDED);
    assert_eq!(verdict(&request), Verdict::Race);
    request.options.explore = Explore::Off;
    assert_eq!(verdict(&request), Verdict::Unknown);
}

#[test]
fn a_report_is_what_the_command_prints() {
    let sandbox = Sandbox::with(TWO_LOCKS);
    let mut request = Request::text("main.c", TWO_LOCKS);
    request.explain = true;
    let report = analyze(&request).unwrap();
    assert_eq!(report.to_string(), sandbox.run("main.c --explain").out);
    assert_eq!(report.to_json(), sandbox.run("main.c --format json").out);
    assert_eq!(report.to_sarif(), sandbox.run("main.c --format sarif").out);
}

#[test]
fn bad_input_is_an_error() {
    let absent = Sandbox::new().path("absent.c");
    for request in [
        Request::files([absent]),
        Request::files([""; 0]),
        Request::text("a.c", "}"),
    ] {
        assert!(matches!(analyze(&request), Err(Error::Input(_))));
    }
}
