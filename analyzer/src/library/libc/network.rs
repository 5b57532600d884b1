//! Sockets, addresses and name lookup.

use super::{IN, INT_OUT, N, OUT, Row, TIME, does, reads, reads_by, writes, writes_by};
use crate::library::Arg::{Anything, Receive, Send, WritePointer};
use crate::library::{Extent, Returns};

pub const ROWS: &[Row] = &[
    (
        "socket listen shutdown htonl htons ntohl ntohs freeaddrinfo freeifaddrs",
        does(&[]),
    ),
    ("socketpair", does(&[N, N, N, writes(8)])),
    ("bind connect", does(&[N, reads_by(2)])),
    (
        "accept accept4 getsockname getpeername",
        does(&[N, OUT, INT_OUT]),
    ),
    ("getsockopt", does(&[N, N, N, OUT, INT_OUT])),
    ("setsockopt", does(&[N, N, N, reads_by(4)])),
    ("send", does(&[N, Send(Extent::Arg(2))])),
    (
        "sendto",
        does(&[N, Send(Extent::Arg(2)), N, N, reads_by(5)]),
    ),
    ("recv __recv_chk", does(&[N, Receive(Extent::Arg(2))])),
    (
        "recvfrom",
        does(&[N, Receive(Extent::Arg(2)), N, N, OUT, INT_OUT]),
    ),
    (
        "__recvfrom_chk",
        does(&[N, Receive(Extent::Arg(2)), N, N, N, OUT, INT_OUT]),
    ),
    // The bytes that come and go lie behind further pointers.
    ("sendmsg sendmmsg recvmsg", does(&[N, Anything])),
    ("recvmmsg", does(&[N, Anything, N, N, writes(TIME)])),
    ("inet_addr inet_network if_nametoindex", does(&[IN])),
    ("inet_aton", does(&[IN, INT_OUT])),
    ("inet_pton", does(&[N, IN, OUT])),
    (
        "inet_ntop",
        does(&[N, IN, writes_by(3)]).returns(Returns::Within(2)),
    ),
    (
        "if_indextoname",
        does(&[N, writes(16)]).returns(Returns::Within(1)),
    ),
    // glibc has a buffer for each thread.
    ("inet_ntoa", does(&[reads(4)]).returns(Returns::Library)),
    ("__h_errno_location", does(&[]).returns(Returns::Library)),
    (
        "getaddrinfo",
        does(&[IN, IN, reads(48), WritePointer(Returns::Library)]),
    ),
    ("getifaddrs", does(&[WritePointer(Returns::Library)])),
    (
        "getnameinfo",
        does(&[reads_by(1), N, writes_by(3), N, writes_by(5)]),
    ),
    (
        "gethostname getdomainname __gethostname_chk",
        does(&[writes_by(1)]),
    ),
    (
        "gethostbyname gethostbyname2",
        does(&[IN])
            .hidden("gethostbyname")
            .returns(Returns::HiddenState),
    ),
    (
        "gethostbyaddr",
        does(&[reads_by(1)])
            .hidden("gethostbyaddr")
            .returns(Returns::HiddenState),
    ),
    (
        "getservbyname",
        does(&[IN, IN])
            .hidden("getservbyname")
            .returns(Returns::HiddenState),
    ),
    (
        "getservbyport",
        does(&[N, IN])
            .hidden("getservbyport")
            .returns(Returns::HiddenState),
    ),
    (
        "getprotobyname",
        does(&[IN])
            .hidden("getprotobyname")
            .returns(Returns::HiddenState),
    ),
];
