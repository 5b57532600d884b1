//! `string.h`, `strings.h`, `ctype.h`, `wchar.h` and their GNU extensions.

use super::{IN, INT_OUT, N, OUT, Row, does, reads, reads_by, writes, writes_by};
use crate::library::Arg::{Anything, Receive, Send};
use crate::library::{Extent, Returns};

/// The size of `regex_t`.
const REGEX: u32 = 64;

pub const ROWS: &[Row] = &[
    (
        "strlen strnlen wcslen wcsnlen wcswidth mblen wctype wctrans",
        does(&[IN]),
    ),
    (
        "strcmp strncmp strcasecmp strncasecmp strcoll strverscmp strspn strcspn strcasecmp_l \
         strncasecmp_l strcoll_l wcscmp wcsncmp wcscasecmp wcsncasecmp wcscoll wcsspn wcscspn \
         wmemcmp fnmatch",
        does(&[IN, IN]),
    ),
    ("memcmp bcmp", does(&[reads_by(2), reads_by(2)])),
    (
        "strchr strrchr strchrnul index rindex rawmemchr basename wcschr wcsrchr wmemchr",
        does(&[IN]).returns(Returns::Within(0)),
    ),
    (
        "strstr strcasestr strpbrk wcsstr wcspbrk",
        does(&[IN, IN]).returns(Returns::Within(0)),
    ),
    (
        "memchr memrchr",
        does(&[reads_by(2)]).returns(Returns::Within(0)),
    ),
    (
        "memmem",
        does(&[reads_by(1), N, reads_by(3)]).returns(Returns::Within(0)),
    ),
    (
        "strcpy strcat strncat wcscpy wcsncpy wcscat wcsncat __strcpy_chk __strcat_chk \
         __strncat_chk __wcscpy_chk __wcsncpy_chk __wcscat_chk __wcsncat_chk",
        does(&[OUT, IN]).returns(Returns::Arg(0)),
    ),
    (
        "stpcpy wcpcpy __stpcpy_chk",
        does(&[OUT, IN]).returns(Returns::Within(0)),
    ),
    (
        "strncpy __strncpy_chk",
        does(&[writes_by(2), IN]).returns(Returns::Arg(0)),
    ),
    (
        "stpncpy __stpncpy_chk",
        does(&[writes_by(2), IN]).returns(Returns::Within(0)),
    ),
    (
        "strlcpy strlcat strxfrm wcstombs __wcstombs_chk",
        does(&[writes_by(2), IN]),
    ),
    ("mbstowcs wcsxfrm __mbstowcs_chk", does(&[OUT, IN])),
    (
        "strdup strndup __strdup __strndup wcsdup",
        does(&[IN]).returns(Returns::Fresh),
    ),
    (
        "bzero explicit_bzero __explicit_bzero_chk",
        does(&[writes_by(1)]),
    ),
    (
        "wmemset __wmemset_chk",
        does(&[OUT]).returns(Returns::Arg(0)),
    ),
    // The bytes that these copy may be pointers.
    (
        "mempcpy __mempcpy __mempcpy_chk",
        does(&[Receive(Extent::Arg(2)), Send(Extent::Arg(2))]).returns(Returns::Within(0)),
    ),
    (
        "memccpy",
        does(&[Receive(Extent::Arg(3)), Send(Extent::Arg(3))]).returns(Returns::Within(0)),
    ),
    (
        "bcopy swab",
        does(&[Send(Extent::Arg(2)), Receive(Extent::Arg(2))]),
    ),
    (
        "wmemcpy wmemmove __wmemcpy_chk __wmemmove_chk",
        does(&[Receive(Extent::Open), Send(Extent::Open)]).returns(Returns::Arg(0)),
    ),
    // A later call writes to the string that an earlier one was given.
    (
        "strtok",
        does(&[OUT, IN])
            .hidden("strtok")
            .returns(Returns::HiddenState),
    ),
    (
        "strtok_r __strtok_r wcstok",
        does(&[Anything, IN, Anything]).returns(Returns::Anything),
    ),
    ("strsep", does(&[Anything, IN]).returns(Returns::Anything)),
    // They cut their argument short, or return a constant such as ".".
    (
        "dirname __xpg_basename",
        does(&[Anything]).returns(Returns::Anything),
    ),
    (
        "strerror strerror_l strsignal strerrorname_np strerrordesc_np gai_strerror hstrerror \
         nl_langinfo __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc",
        does(&[]).returns(Returns::Library),
    ),
    // glibc's returns a number, its buffer or a constant, as the feature macros say.
    (
        "strerror_r __xpg_strerror_r",
        does(&[N, Anything]).returns(Returns::Anything),
    ),
    (
        "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct \
         isspace isupper isxdigit toascii tolower toupper iswalnum iswalpha iswblank iswcntrl \
         iswctype iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper iswxdigit \
         towctrans towlower towupper wcwidth btowc wctob __ctype_get_mb_cur_max",
        does(&[]),
    ),
    ("mbtowc", does(&[INT_OUT, reads_by(2)]).hidden("mbtowc")),
    ("wctomb __wctomb_chk", does(&[OUT]).hidden("wctomb")),
    ("mbrtowc", does(&[INT_OUT, reads_by(2), N, writes(8)])),
    ("mbrlen", does(&[reads_by(1), N, writes(8)])),
    ("wcrtomb __wcrtomb_chk", does(&[OUT, N, writes(8)])),
    ("mbsinit", does(&[reads(8)])),
    (
        "setlocale",
        does(&[N, IN])
            .hidden("locale")
            .returns(Returns::HiddenState),
    ),
    (
        "localeconv",
        does(&[]).hidden("localeconv").returns(Returns::HiddenState),
    ),
    ("regcomp", does(&[writes(REGEX), IN])),
    ("regexec", does(&[reads(REGEX), IN, N, OUT])),
    ("regerror", does(&[N, reads(REGEX), writes_by(3)])),
    ("regfree", does(&[writes(REGEX)])),
];
