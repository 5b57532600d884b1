//! `<math.h>`, for `float` and `double`.
//!
//! IEEE 754 fixes the result of some functions. For the others C allows any close result: a search
//! takes that of the `libm` crate, which is the same on every machine, and a proof takes it as
//! unknown.

use super::{Args, Function};
use crate::explore::arithmetic::limits;
use crate::explore::machine::Value;
use crate::explore::machine::cpu::{Cpu, Flow};
use crate::ir::Scalar;
use crate::library::glibc::errno::{EDOM, ERANGE};

type Formula = fn(f64, f64) -> f64;

/// The functions of one number or two whose result is fixed.
fn exact(stem: &str) -> Option<Formula> {
    Some(match stem {
        "fabs" => |x, _| x.abs(),
        "floor" => |x, _| x.floor(),
        "ceil" => |x, _| x.ceil(),
        "trunc" => |x, _| x.trunc(),
        "round" | "lround" | "llround" => |x, _| x.round(),
        "rint" | "nearbyint" | "lrint" | "llrint" => |x, _| x.round_ties_even(),
        "sqrt" => |x, _| x.sqrt(),
        "fmod" => libm::fmod,
        "remainder" => libm::remainder,
        "copysign" => f64::copysign,
        "fmin" => libm::fmin,
        "fmax" => libm::fmax,
        "fdim" => libm::fdim,
        "ldexp" | "scalbn" => |x, exponent| libm::scalbn(x, exponent as i32),
        _ => return None,
    })
}

fn approximate(stem: &str) -> Option<Formula> {
    Some(match stem {
        "sin" => |x, _| libm::sin(x),
        "cos" => |x, _| libm::cos(x),
        "tan" => |x, _| libm::tan(x),
        "asin" => |x, _| libm::asin(x),
        "acos" => |x, _| libm::acos(x),
        "atan" => |x, _| libm::atan(x),
        "sinh" => |x, _| libm::sinh(x),
        "cosh" => |x, _| libm::cosh(x),
        "tanh" => |x, _| libm::tanh(x),
        "asinh" => |x, _| libm::asinh(x),
        "acosh" => |x, _| libm::acosh(x),
        "atanh" => |x, _| libm::atanh(x),
        "exp" => |x, _| libm::exp(x),
        "exp2" => |x, _| libm::exp2(x),
        "expm1" => |x, _| libm::expm1(x),
        "log" => |x, _| libm::log(x),
        "log2" => |x, _| libm::log2(x),
        "log10" => |x, _| libm::log10(x),
        "log1p" => |x, _| libm::log1p(x),
        "cbrt" => |x, _| libm::cbrt(x),
        "erf" => |x, _| libm::erf(x),
        "erfc" => |x, _| libm::erfc(x),
        "atan2" => libm::atan2,
        "hypot" => libm::hypot,
        "pow" => libm::pow,
        _ => return None,
    })
}

/// The name without the `f` of a function on `float`, and the type that it is about.
fn stem(name: &str) -> (&str, Scalar) {
    match name.strip_suffix('f') {
        Some(stem) if !matches!(name, "erf" | "modf") => (stem, Scalar::Float(4)),
        _ => (name, Scalar::Float(8)),
    }
}

pub(super) fn lookup(name: &str) -> Option<Function> {
    let stem = stem(name).0;
    Some(match name.trim_start_matches('_') {
        _ if exact(stem).or(approximate(stem)).is_some() => |cpu, args| cpu.compute(args),
        "isnan" | "isnanf" => |cpu, args| Ok(cpu.classify(args, |x| x.is_nan().into())),
        "isfinite" | "finite" => |cpu, args| Ok(cpu.classify(args, |x| x.is_finite().into())),
        "signbit" | "signbitf" => |cpu, args| {
            cpu.rule_out_proof("a sign bit, which may be given as any number but 0");
            Ok(cpu.classify(args, |x| x.is_sign_negative().into()))
        },
        "isinf_sign" | "isinf" | "isinff" => |cpu, args| {
            Ok(cpu.classify(args, |x| {
                if x.is_infinite() {
                    x.signum() as i128
                } else {
                    0
                }
            }))
        },
        "frexp" | "frexpf" => |cpu, args| {
            cpu.split_float(args, Scalar::INT, |x| {
                let (fraction, exponent) = libm::frexp(x);
                (fraction, Value::Int(exponent.into()))
            })
        },
        "modf" | "modff" => |cpu, args| {
            cpu.split_float(args, self::stem(args.name).1, |x| {
                let (fraction, whole) = libm::modf(x);
                (fraction, Value::Float(whole))
            })
        },
        _ => return None,
    })
}

impl Cpu<'_> {
    fn float(&mut self, value: Value) -> Option<f64> {
        match self.simplify(value) {
            Value::Float(number) => Some(number),
            Value::Int(exponent) => Some(exponent as f64),
            _ => None,
        }
    }

    fn classify(&mut self, args: &Args, test: fn(f64) -> i128) -> Value {
        self.float(args.get(0))
            .map_or(Value::Unknown, |x| Value::Int(test(x)))
    }

    /// Returns one part of a number, and stores the other.
    fn split_float(
        &mut self,
        args: &Args,
        scalar: Scalar,
        split: fn(f64) -> (f64, Value),
    ) -> Flow<Value> {
        let parts = self.float(args.get(0)).map(split);
        self.put(
            args.get(1),
            scalar,
            parts.map_or(Value::Unknown, |parts| parts.1),
        )?;
        Ok(parts.map_or(Value::Unknown, |parts| Value::Float(parts.0)))
    }

    fn compute(&mut self, args: &Args) -> Flow<Value> {
        let (stem, scalar) = stem(args.name);
        let formula = exact(stem).or(approximate(stem).filter(|_| !self.world.covers_all()));
        let second = args.values.get(1).copied().unwrap_or(Value::Float(1.0));
        let (Some(formula), Some(x), Some(y)) =
            (formula, self.float(args.get(0)), self.float(second))
        else {
            return Ok(Value::Unknown);
        };
        self.extra_cost += 4;
        let result = match scalar {
            Scalar::Float(4) => f64::from(formula(x, y) as f32),
            _ => formula(x, y),
        };
        if stem.starts_with('l') && (stem.ends_with("round") || stem.ends_with("rint")) {
            let (least, most) = limits(args.result.unwrap_or(Scalar::INT));
            let whole = Some(result as i128)
                .filter(|whole| !result.is_nan() && (least..=most).contains(whole));
            return Ok(whole.map_or(Value::Unknown, Value::Int));
        }
        let underflows = result == 0.0
            && x != 0.0
            && matches!(stem, "exp" | "exp2" | "pow" | "ldexp" | "scalbn" | "erfc");
        if result.is_nan() && !x.is_nan() && !y.is_nan() {
            self.set_errno(Value::Int(EDOM.into()))?;
        } else if (result.is_infinite() || underflows) && x.is_finite() && y.is_finite() {
            self.set_errno(Value::Int(ERANGE.into()))?;
        }
        // Which of the many NaNs it is shows only in its bits, so only a proof cares.
        Ok(match result.is_nan() {
            true if self.world.covers_all() => Value::Unknown,
            true => Value::Float(f64::NAN),
            false => Value::Float(result),
        })
    }
}
