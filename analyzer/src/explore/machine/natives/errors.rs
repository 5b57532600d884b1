//! The messages for the values of `errno`.

use super::{Args, Function};
use crate::explore::machine::command_line::FLEETING_WORD;
use crate::explore::machine::cpu::{Cpu, Flow};
use crate::explore::machine::{Object, Origin, Pointer, Value};
use crate::library::glibc::errno::{EINVAL, ERANGE};

/// From 0 on, as glibc words them.
const MESSAGES: &str = "\
    Success|Operation not permitted|No such file or directory|No such process|\
    Interrupted system call|Input/output error|No such device or address|Argument list too long|\
    Exec format error|Bad file descriptor|No child processes|Resource temporarily unavailable|\
    Cannot allocate memory|Permission denied|Bad address|Block device required|\
    Device or resource busy|File exists|Invalid cross-device link|No such device|Not a directory|\
    Is a directory|Invalid argument|Too many open files in system|Too many open files|\
    Inappropriate ioctl for device|Text file busy|File too large|No space left on device|\
    Illegal seek|Read-only file system|Too many links|Broken pipe|\
    Numerical argument out of domain|Numerical result out of range|Resource deadlock avoided|\
    File name too long|No locks available|Function not implemented|Directory not empty|\
    Too many levels of symbolic links||No message of desired type|Identifier removed|\
    Channel number out of range|Level 2 not synchronized|Level 3 halted|Level 3 reset|\
    Link number out of range|Protocol driver not attached|No CSI structure available|\
    Level 2 halted|Invalid exchange|Invalid request descriptor|Exchange full|No anode|\
    Invalid request code|Invalid slot||Bad font file format|Device not a stream|\
    No data available|Timer expired|Out of streams resources|Machine is not on the network|\
    Package not installed|Object is remote|Link has been severed|Advertise error|Srmount error|\
    Communication error on send|Protocol error|Multihop attempted|RFS specific error|Bad message|\
    Value too large for defined data type|Name not unique on network|\
    File descriptor in bad state|Remote address changed|Can not access a needed shared library|\
    Accessing a corrupted shared library|.lib section in a.out corrupted|\
    Attempting to link in too many shared libraries|Cannot exec a shared library directly|\
    Invalid or incomplete multibyte or wide character|\
    Interrupted system call should be restarted|Streams pipe error|Too many users|\
    Socket operation on non-socket|Destination address required|Message too long|\
    Protocol wrong type for socket|Protocol not available|Protocol not supported|\
    Socket type not supported|Operation not supported|Protocol family not supported|\
    Address family not supported by protocol|Address already in use|\
    Cannot assign requested address|Network is down|Network is unreachable|\
    Network dropped connection on reset|Software caused connection abort|\
    Connection reset by peer|No buffer space available|Transport endpoint is already connected|\
    Transport endpoint is not connected|Cannot send after transport endpoint shutdown|\
    Too many references: cannot splice|Connection timed out|Connection refused|Host is down|\
    No route to host|Operation already in progress|Operation now in progress|Stale file handle|\
    Structure needs cleaning|Not a XENIX named type file|No XENIX semaphores available|\
    Is a named type file|Remote I/O error|Disk quota exceeded|No medium found|Wrong medium type|\
    Operation canceled|Required key not available|Key has expired|Key has been revoked|\
    Key was rejected by service|Owner died|State not recoverable|\
    Operation not possible due to RF-kill|Memory page has hardware error";

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "strerror" => |cpu, args| cpu.error_text(args.get(0)),
        "strerror_r" => |cpu, args| cpu.error_text_with_buffer(args),
        "__xpg_strerror_r" => |cpu, args| cpu.copy_error_text(args),
        _ => return None,
    })
}

fn known_message(code: i128) -> Option<&'static str> {
    let message = MESSAGES.split('|').nth(code.try_into().ok()?)?;
    Some(message).filter(|message| !message.is_empty())
}

pub(super) fn message(code: i128) -> String {
    known_message(code).map_or_else(|| format!("Unknown error {code}"), str::to_owned)
}

impl Cpu<'_> {
    /// A proof knows no `errno` after most calls, and so no message. glibc builds the text for a
    /// number that is no error in a buffer of the thread's.
    fn error_text(&mut self, code: Value) -> Flow<Value> {
        self.gate_access()?;
        if self.world.covers_all() {
            let is_known = matches!(code, Value::Int(code) if known_message(code).is_some());
            if code != Value::Unknown && !is_known {
                self.rule_out_proof(
                    "an error with no message, whose text the next call overwrites",
                );
            }
            let text = match is_known {
                true => self.opaque_word(),
                false => self.unknown_text(FLEETING_WORD),
            };
            return text.map(Value::from);
        }
        let message = message(self.number(code)?);
        let origin = Origin::Runtime("the message of an error");
        let text = Pointer::to(self.allocate(Object {
            read_only: true,
            ..Object::new(origin, message.len() as u32 + 1)
        })?);
        self.write_text(text, message.as_bytes())
            .and(Ok(text.into()))
    }

    /// GNU's `strerror_r` returns a pointer, and uses the buffer only for an unknown error. The
    /// headers give POSIX's the same name, and then it returns an `int`.
    fn error_text_with_buffer(&mut self, args: &Args) -> Flow<Value> {
        let result = self.machine.program.function(args.callee).signature.result;
        if !matches!(result, crate::ir::ValueType::Pointer(_)) {
            return self.copy_error_text(args);
        }
        match known_message(self.number(args.get(0))?) {
            Some(_) => self.error_text(args.get(0)),
            None => self.copy_error_text(args).and(Ok(args.get(1))),
        }
    }

    fn copy_error_text(&mut self, args: &Args) -> Flow<Value> {
        let (code, room) = (self.number(args.get(0))?, self.size(args.get(2))?);
        let message = message(code);
        if let Some(most) = room.checked_sub(1) {
            let kept = &message.as_bytes()[..most.min(message.len() as u64) as usize];
            let at = self.touch(args.get(1), kept.len() as u64 + 1, true, false)?;
            self.gate_access()?;
            self.write_text(at, kept)?;
        }
        Ok(Value::Int(match known_message(code) {
            None => EINVAL.into(),
            Some(_) if room <= message.len() as u64 => ERANGE.into(),
            Some(_) => 0,
        }))
    }
}
