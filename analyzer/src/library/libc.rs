//! Summaries of the C library.

use super::summary::{Arg::*, Extent::*};
use super::{Callback, Returns, Summary};

/// Each row gives the names, separated by spaces, that share a summary.
const TABLE: &[(&str, Summary)] = &[
    (
        "sleep usleep ffs abs putchar fflush pthread_equal",
        Summary::new(&[]),
    ),
    (
        "pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate",
        Summary::new(&[]),
    ),
    ("rand srand", Summary::new(&[]).hidden("rand")),
    ("strlen puts atoi perror", Summary::new(&[Read(Open)])),
    ("strcmp", Summary::new(&[Read(Open), Read(Open)])),
    (
        "strcpy",
        Summary::new(&[Write(Open), Read(Open)]).returns(Returns::Arg(0)),
    ),
    ("printf", Summary::new(&[PrintFormat])),
    ("fprintf", Summary::new(&[Unused, PrintFormat])),
    ("scanf", Summary::new(&[Read(Open)]).rest(Receive(Open))),
    (
        "sscanf",
        Summary::new(&[Read(Open), Read(Open)]).rest(Receive(Open)),
    ),
    ("read", Summary::new(&[Unused, Receive(Arg(2))])),
    ("write", Summary::new(&[Unused, Send(Arg(2))])),
    (
        "qsort",
        Summary::new(&[Permute(Product(1, 2))]).calls(Callback::During(3)),
    ),
    ("signal", Summary::new(&[]).calls(Callback::Later(1))),
];

pub(super) fn lookup(name: &str) -> Option<&'static Summary> {
    let row = TABLE
        .iter()
        .find(|row| row.0.split(' ').any(|entry| entry == name))?;
    Some(&row.1)
}
