//! What a `printf` format does with the arguments that follow it.

use crate::analysis::objects::{Kind, Objects};
use crate::domain::Target;
use crate::ir::{Global, Init, InitValue, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Conversion {
    Number,
    /// `%p`
    Address,
    String,
    /// `%n`
    Count,
}

/// The bytes of `global`, if it is a constant string.
fn text(global: &Global) -> Option<&[u8]> {
    match global.init.as_deref().filter(|_| global.read_only)? {
        [
            Init {
                offset: 0,
                value: InitValue::Bytes(bytes),
            },
        ] => Some(bytes),
        _ => None,
    }
}

/// Whether `global` is a constant string that, as a format, would do no more than read.
pub fn is_plain_text(global: &Global) -> bool {
    let only_reads =
        |conversion: &Conversion| !matches!(conversion, Conversion::Address | Conversion::Count);
    text(global).is_some_and(|text| conversions(text).is_some_and(|all| all.iter().all(only_reads)))
}

/// The conversions of the format at `target`, if that is known.
pub(super) fn at(target: &Target, objects: &Objects, program: &Program) -> Option<Vec<Conversion>> {
    let Kind::Global(global) = objects.get(target.object).kind else {
        return None;
    };
    conversions(
        text(program.global(global))?
            .get(usize::try_from(target.offsets.as_constant()?).ok()?..)?,
    )
}

/// One for each argument, unless the format numbers its arguments itself.
fn conversions(format: &[u8]) -> Option<Vec<Conversion>> {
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
                        b'p' => Conversion::Address,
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
    use super::Conversion::{Address, Count, Number, String};
    use super::conversions;

    #[test]
    fn each_argument_gets_its_conversion() {
        assert_eq!(
            conversions(b"100%% %-*.3s %lld%m%hn %p"),
            Some(vec![Number, String, Number, Count, Address])
        );
        assert_eq!(conversions(b"%2$s %1$d"), None);
    }
}
