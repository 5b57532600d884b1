//! What a `printf` format does with the arguments that follow it.

use crate::analysis::objects::{Kind, Objects};
use crate::domain::Target;
use crate::ir::{InitValue, Program};

/// Each says more than those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conversion {
    /// Printed as a number, which gives away an address.
    Number,
    String,
    /// `%n`
    Count,
}

/// The text of the string literal at `target`.
pub fn literal<'p>(target: &Target, objects: &Objects, program: &'p Program) -> Option<&'p [u8]> {
    let Kind::Global(global) = objects.get(target.object).kind else {
        return None;
    };
    let global = Some(program.global(global)).filter(|global| global.read_only)?;
    match global.init.as_deref()? {
        [] => Some(&[]),
        [item] if let InitValue::Bytes(bytes) = &item.value => {
            bytes.get(usize::try_from(target.offsets.as_constant()? - item.offset as i64).ok()?..)
        }
        _ => None,
    }
}

/// One for each argument, unless the format numbers its arguments itself.
pub fn conversions(format: &[u8]) -> Option<Vec<Conversion>> {
    let (mut all, mut bytes) = (Vec::new(), format.iter());
    while bytes.any(|&byte| byte == b'%') {
        for &byte in bytes.by_ref() {
            match byte {
                b'$' => return None,
                b'*' => all.push(Conversion::Number),
                _ if b"0123456789.-+ #'IhlLqjzZt".contains(&byte) => {}
                b'%' | b'm' => break,
                _ => {
                    all.push(match byte {
                        b's' | b'S' => Conversion::String,
                        b'n' => Conversion::Count,
                        _ => Conversion::Number,
                    });
                    break;
                }
            }
        }
    }
    Some(all)
}

#[cfg(test)]
mod tests {
    use super::Conversion::{Count, Number, String};
    use super::conversions;

    #[test]
    fn each_argument_gets_its_conversion() {
        assert_eq!(
            conversions(b"100%% %-*.3s %lld%m%hn %p"),
            Some(vec![Number, String, Number, Count, Number])
        );
        assert_eq!(conversions(b"%2$s %1$d"), None);
    }
}
