//! Evaluating expressions, and forcing a value to be a truth, a number or an address.

use super::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use super::statics::image;
use super::{Memory, Pointer, Symbol, Value};
use crate::explore::symbolic::Term;
use crate::ir::{BinaryOp, CompareOp, Expr, GlobalId, Scalar, UnaryOp};

pub(super) const OUT_OF_BOUNDS: &str = "an access outside its object";
pub(super) const UNKNOWN_VALUE: &str = "a use of a value that is uninitialized or not known";
pub(super) const UNKNOWN_POINTER: &str =
    "an access through a pointer that is uninitialized or not known";
pub(super) const UNKNOWN_CALLEE: &str =
    "a call through a pointer that is uninitialized or not known";

/// Addresses nearer to zero than this belong to no object.
pub(super) const NULL_PAGE: i128 = 4096;

impl Cpu<'_> {
    pub(super) fn eval(&mut self, expr: &Expr) -> Flow<Value> {
        match expr {
            Expr::Int(value, _) => Ok(Value::Int(*value)),
            Expr::Reg(reg) => self.register(*reg).copied(),
            _ => self.eval_compound(expr),
        }
    }

    fn eval_compound(&mut self, expr: &Expr) -> Flow<Value> {
        self.extra_cost += 1;
        Ok(match expr {
            Expr::Int(..) | Expr::Reg(_) => self.eval(expr)?,
            Expr::Float(value, Scalar::Float(4)) => Value::Float(f64::from(*value as f32)),
            Expr::Float(value, Scalar::Float(8)) => Value::Float(*value),
            Expr::Float(..) | Expr::Indeterminate(_) => Value::Unknown,
            Expr::Global(global) => self.global(*global)?.into(),
            Expr::Slot(slot) => {
                let base = self.frame()?.objects;
                Pointer::to(self.stack.objects[base + slot.index()]).into()
            }
            Expr::Function(function) => Value::Symbol(Symbol::Function(*function)),
            Expr::Field(base, offset) => {
                let base = self.eval(base)?;
                self.displace(base, (*offset).into())
            }
            Expr::Index {
                base,
                index,
                stride,
            } => self.element(base, index, *stride, false)?,
            Expr::Array { base, .. } | Expr::Holder(base, _) => self.eval(base)?,
            Expr::Unary(op, scalar, operand) => match (op, self.eval(operand)?) {
                (UnaryOp::Negate, Value::Float(number)) => Value::Float(-number),
                (UnaryOp::Negate, _) if scalar.is_float() => self.negate_float(operand)?,
                (UnaryOp::Negate, value) => {
                    self.binary(BinaryOp::Sub, *scalar, Value::ZERO, value)?
                }
                (UnaryOp::Complement, value) => self.complement(*scalar, value),
            },
            Expr::Binary(op, scalar, operands) => {
                let (a, b) = (self.eval(&operands[0])?, self.eval(&operands[1])?);
                self.binary(*op, *scalar, a, b)?
            }
            Expr::Compare(op, scalar, operands) => {
                let (a, b) = (self.eval(&operands[0])?, self.eval(&operands[1])?);
                self.compare(*op, *scalar, a, b)
            }
            Expr::Cast { from, to, value } => {
                let value = self.eval(value)?;
                self.cast(*from, *to, value)?
            }
        })
    }

    /// Evaluates an address that is about to be accessed, and so may not be the end of an array.
    pub(super) fn address(&mut self, expr: &Expr) -> Flow<Value> {
        match expr {
            Expr::Field(base, offset) if *offset >= 0 => {
                let base = self.address(base)?;
                Ok(self.displace(base, (*offset).into()))
            }
            Expr::Index {
                base,
                index,
                stride,
            } => self.element(base, index, *stride, true),
            Expr::Holder(base, _) => self.address(base),
            _ => self.eval(expr),
        }
    }

    pub(super) fn type_of(&self, expr: &Expr) -> Flow<Scalar> {
        Ok(match expr {
            Expr::Int(_, scalar)
            | Expr::Float(_, scalar)
            | Expr::Indeterminate(scalar)
            | Expr::Unary(_, scalar, _)
            | Expr::Binary(_, scalar, _)
            | Expr::Cast { to: scalar, .. } => *scalar,
            Expr::Reg(reg) => self.body()?.register(*reg),
            Expr::Compare(..) => Scalar::INT,
            _ => self.pointer_type(),
        })
    }

    pub(super) fn pointer_type(&self) -> Scalar {
        self.machine.program.data_model.pointer()
    }

    pub(super) fn long_type(&self) -> Scalar {
        Scalar::Signed(self.pointer_type().size() as u8)
    }

    fn global(&mut self, id: GlobalId) -> Flow<Pointer> {
        let program = self.machine.program;
        if !program.global(id).thread_local {
            return Ok(Pointer::to(Memory::static_object(id.index())));
        }
        let executable = self.machine.executable;
        self.thread_local(Some(id), || image(executable, id))
    }

    pub(super) fn displace(&mut self, base: Value, bytes: i128) -> Value {
        match base.as_pointer() {
            Some(pointer) => pointer.moved(bytes).map_or(Value::Unknown, Value::from),
            None if bytes == 0 => base,
            None => {
                let scalar = self.pointer_type();
                self.wrapping(BinaryOp::Add, scalar, base, Value::Int(scalar.wrap(bytes)))
            }
        }
    }

    fn element(&mut self, array: &Expr, index: &Expr, stride: i64, accessed: bool) -> Flow<Value> {
        let (base, stride) = (self.eval(array)?, i128::from(stride));
        let index = match self.eval(index)? {
            Value::Int(index) => index,
            Value::Symbol(Symbol::Term(term)) => self.pin_index(base, term, stride)?,
            // `(char *)0 + address` is the address.
            address if base == Value::ZERO && stride == 1 => return Ok(address),
            other => match self.expose(other) {
                Value::Int(index) => index,
                _ => return Ok(Value::Unknown),
            },
        };
        let bytes = index.saturating_mul(stride);
        if let Expr::Array { size, .. } = array
            && !(0..i128::from(*size) + i128::from(!accessed)).contains(&bytes)
        {
            return undefined("an index outside its array");
        }
        // An unsigned index as wide as an address wraps with it.
        let address = Scalar::Signed(self.pointer_type().size() as u8);
        Ok(self.displace(base, address.wrap(bytes)))
    }

    /// Picks an index that stays in its object, and if it can one that other threads use.
    fn pin_index(&mut self, base: Value, index: Term, stride: i128) -> Flow<i128> {
        let target = base.as_pointer().filter(|_| stride > 0);
        let Some((base, object)) =
            target.and_then(|at| Some((at, self.state.memory.get(at.object)?)))
        else {
            return Ok(self.world.pin(index, None)?);
        };
        let index_of = |offset: i128| (offset - i128::from(base.offset)).div_euclid(stride);
        let (first, last) = (index_of(0), index_of(object.size.into()));
        let wish = self
            .world
            .busy_offset(base.object)
            .map(|offset| index_of(offset.into()));
        self.require(CompareOp::Ge, index, first, OUT_OF_BOUNDS)?;
        self.require(CompareOp::Le, index, last, OUT_OF_BOUNDS)?;
        Ok(self.world.pin(index, wish)?)
    }

    /// Goes on only with inputs for which the comparison holds, since `what` is undefined.
    pub(super) fn require(
        &mut self,
        op: CompareOp,
        term: Term,
        bound: i128,
        what: &'static str,
    ) -> Flow<()> {
        let guard = self.world.terms().compare_with(op, term, bound);
        if self.decide(guard.into(), Some(true))? {
            Ok(())
        } else {
            undefined(what)
        }
    }

    /// Whether an integer or a pointer is not zero.
    pub(super) fn decide(&mut self, value: Value, wanted: Option<bool>) -> Flow<bool> {
        match value {
            Value::Int(number) => Ok(number != 0),
            Value::Symbol(Symbol::Term(term)) => Ok(self.world.decide(self.site(), term, wanted)),
            Value::Symbol(_) => Ok(true),
            _ if self.world.covers_all() => Ok(self.world.imagines()),
            Value::Float(_) | Value::Unknown => unmodelled(UNKNOWN_VALUE),
        }
    }

    pub(super) fn test(&mut self, op: CompareOp, scalar: Scalar, a: Value, b: Value) -> Flow<bool> {
        let truth = self.compare(op, scalar, a, b);
        self.decide(truth, None)
    }

    pub(super) fn number(&mut self, value: Value) -> Flow<i128> {
        match self.expose(value) {
            Value::Int(number) => Ok(number),
            Value::Symbol(Symbol::Term(term)) => Ok(self.world.pin(term, None)?),
            _ => unmodelled(UNKNOWN_VALUE),
        }
    }

    /// The place that an address points to.
    pub(super) fn pointer(&mut self, address: Value) -> Flow<Pointer> {
        if let Some(pointer) = address.as_pointer() {
            return Ok(pointer);
        }
        match self.recover(address) {
            Value::Symbol(Symbol::Pointer(pointer)) => Ok(pointer),
            // A program that does not check `malloc` crashes here, which is an end like any other.
            Value::Int(0..NULL_PAGE) if self.state.process.allocation_failed => Err(Stop::Halted),
            Value::Int(0..NULL_PAGE) => undefined("an access through a null pointer"),
            Value::Int(_) => {
                unmodelled("an access through a number that is the address of no object")
            }
            _ => unmodelled(UNKNOWN_POINTER),
        }
    }
}
