//! `math.h`, `complex.h`, `fenv.h` and the compiler's bit counts.
//!
//! Each name also stands for its forms with a type's suffix, such as `sinf` and `clzll`.

use super::{IN, INT_OUT, N, OUT, Row, does};

pub const ROWS: &[Row] = &[
    (
        "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 \
         exp2 expm1 fabs fdim floor fma fmax fmin fmod hypot ilogb j0 j1 jn ldexp llrint \
         llround log log10 log1p log2 logb lrint lround nearbyint nextafter nexttoward pow powi \
         remainder rint round roundeven scalbln scalbn sin sinh sqrt tan tanh tgamma trunc y0 \
         y1 yn",
        does(&[]),
    ),
    (
        "finite fpclassify isfinite isinf isinf_sign islessgreater isnan isnormal issignaling \
         isunordered signbit __finite __fpclassify __isinf __isnan __issignaling __signbit",
        does(&[]),
    ),
    ("clrsb clz ctz ffs parity popcount", does(&[])),
    (
        "feclearexcept fegetround feraiseexcept fesetround fetestexcept",
        does(&[]),
    ),
    ("lgamma gamma", does(&[]).hidden("signgam")),
    ("frexp lgamma_r", does(&[N, INT_OUT])),
    ("remquo", does(&[N, N, INT_OUT])),
    ("modf", does(&[N, OUT])),
    ("sincos", does(&[N, OUT, OUT])),
    // A complex number is passed by its address, and returned through a hidden first argument.
    ("nan cabs carg cimag creal", does(&[IN])),
    (
        "cacos cacosh casin casinh catan catanh ccos ccosh cexp clog conj cpow cproj csin csinh \
         csqrt ctan ctanh",
        does(&[OUT, IN, IN]),
    ),
];

/// What `name` would be without a type's suffix.
pub fn stems(name: &str) -> impl Iterator<Item = &str> {
    let suffixes = ["f", "l", "ll", "f32", "f32x", "f64", "f64x", "f128"];
    suffixes
        .into_iter()
        .filter_map(|suffix| name.strip_suffix(suffix))
}

pub fn has(name: &str) -> bool {
    ROWS.iter()
        .any(|row| row.0.split(' ').any(|entry| entry == name))
}
