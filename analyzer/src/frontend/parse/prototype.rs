//! The types of the library functions that gcc knows without a declaration.

use super::Parser;
use crate::frontend::types::{FloatKind, IntKind, Kind, Signature, Type};

/// A signature and its functions. The first letter is the result and the others are parameters:
/// `v`oid, `i`nt, `u`nsigned, `l`ong, `L`ong long, si`z`e_t, `p`ointer, `s`tring. After a `.`, any
/// arguments may follow.
const FUNCTIONS: &[(&str, &str)] = &[
    ("v.", "abort trap exit _exit _Exit free ia32_pause"),
    ("ipi", "__sigsetjmp"),
    (
        "vp",
        "__pthread_register_cancel __pthread_unregister_cancel __pthread_unwind_next",
    ),
    ("pz", "malloc alloca"),
    ("pzz", "calloc aligned_alloc"),
    ("ppz", "realloc"),
    (
        "pppz.",
        "memcpy memmove mempcpy __memcpy_chk __memmove_chk __mempcpy_chk",
    ),
    ("ppiz.", "memset memchr __memset_chk"),
    ("ippz", "memcmp bcmp strncmp strncasecmp"),
    ("vpz", "bzero"),
    ("zs", "strlen"),
    ("zsz", "strnlen"),
    ("zss", "strspn strcspn"),
    (
        "ss.",
        "strdup strndup strchr strrchr index rindex strstr strpbrk strcpy stpcpy strcat",
    ),
    ("ss.", "__strcpy_chk __stpcpy_chk __strcat_chk"),
    (
        "sssz.",
        "strncpy stpncpy strncat __strncpy_chk __stpncpy_chk __strncat_chk",
    ),
    (
        "i.",
        "strcmp strcasecmp printf fprintf sprintf snprintf puts putchar setjmp isnan isinf",
    ),
    (
        "i.",
        "__sprintf_chk __snprintf_chk __vsprintf_chk __vsnprintf_chk isinf_sign isfinite",
    ),
    (
        "i.",
        "isnormal fpclassify signbit signbitf signbitl signbitf128 issignaling cpu_supports",
    ),
    ("ii", "abs ffs clrsb"),
    ("iu", "clz ctz popcount parity"),
    ("il", "clzl ctzl popcountl parityl ffsl clrsbl"),
    ("iL", "clzll ctzll popcountll parityll ffsll clrsbll"),
    ("ll", "labs"),
    ("LL", "llabs"),
    ("L", "ia32_rdtsc"),
    ("Lu", "ia32_xgetbv"),
    ("uuui", "ia32_cpuid"),
    ("p", "thread_pointer"),
    ("s", "FILE FUNCTION"),
    ("pu", "return_address frame_address"),
];

/// The same for the functions with one form for each floating type: `r`eal and `c`omplex.
const MATH: &[(&str, &str)] = &[
    (
        "rr",
        "acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp2 expm1 fabs",
    ),
    (
        "rr",
        "floor lgamma log log10 log1p log2 logb nearbyint rint round sin sinh sqrt tan tanh",
    ),
    ("rr", "tgamma trunc"),
    (
        "rrr",
        "atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder",
    ),
    ("rrrr", "fma"),
    ("rri", "ldexp scalbn"),
    ("rrp", "frexp modf"),
    ("lr", "lrint lround"),
    ("Lr", "llrint llround"),
    ("rc", "cabs carg cimag creal"),
    ("cc", "conj cproj"),
];

impl Parser<'_> {
    pub(super) fn library_signature(&mut self, name: &str) -> Option<Signature> {
        let plain = FUNCTIONS
            .iter()
            .find(|row| row.1.split(' ').any(|entry| entry == name));
        let (letters, real) = plain.map(|row| (row.0, FloatKind::Double)).or_else(|| {
            MATH.iter().find_map(|&(letters, stems)| {
                let mut suffixes = stems.split(' ').filter_map(|stem| name.strip_prefix(stem));
                Some((letters, suffixes.find_map(FloatKind::from_suffix)?))
            })
        })?;
        let types: Vec<Type> = (letters.trim_end_matches('.').bytes())
            .map(|letter| self.lettered_type(letter, Type::float(real)))
            .collect();
        let mut signature = self
            .ast
            .types
            .prototype(&types[1..], letters.ends_with('.'));
        signature.result = types[0];
        Some(signature)
    }

    fn lettered_type(&mut self, letter: u8, real: Type) -> Type {
        match letter {
            b'i' => Type::INT,
            b'u' => Type::UNSIGNED,
            b'l' => Type::integer(IntKind::Long),
            b'L' => Type::integer(IntKind::LongLong),
            b'z' => self.ast.types.size_t(),
            b'p' => self.void_pointer(),
            b's' => self.ast.types.pointer_to(Type::CHAR),
            b'r' => real,
            b'c' => self.ast.types.add(Kind::Complex(real)),
            _ => Type::VOID,
        }
    }
}
