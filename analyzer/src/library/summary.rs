//! The memory effects of a library function. A summary may say too much, never too little.

/// What a function does with its arguments, and what it returns.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub args: &'static [Arg],
    /// Applies to each argument past `args`.
    pub rest: Arg,
    pub returns: Returns,
    /// The name of the state that libc keeps for it without a lock, which each call writes.
    pub hidden_state: Option<&'static str>,
    pub callback: Option<Callback>,
}

/// What is done through one argument. Through a null pointer or a number, nothing is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arg {
    /// A number, or an object that the library locks for itself, such as a `FILE`.
    Unused,
    Read(Extent),
    /// Fills the memory with numbers or text.
    Write(Extent),
    /// Reads the memory and lets its bytes leave the program, pointers included (`write`).
    Send(Extent),
    /// Fills the memory with bytes from outside, which may be pointers sent earlier (`read`).
    Receive(Extent),
    /// Stores one pointer, as it would be returned (`strtol`'s end, `asprintf`'s buffer).
    WritePointer(Returns),
    /// Moves the memory's content around within it (`qsort`).
    Permute(Extent),
    /// A `printf` format: it is read, and so is each later argument that it prints with `%s`.
    /// One printed with `%p` leaves the program, and one for `%n` is written.
    PrintFormat,
    /// Reads all that the pointer reaches (`vprintf`, `execv`).
    ReadDeep,
    /// Reads and writes all that the pointer reaches, and may keep or return pointers to it.
    Anything,
}

/// How many bytes, from where the argument points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Bytes(u32),
    /// So many times the size of a pointer or `long`.
    Words(u32),
    /// At most the value of the argument with this index.
    Arg(u8),
    /// At most the product of two arguments.
    Product(u8, u8),
    /// A string, or anything else that ends at the latest with its array or object.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Nothing, or any number.
    Number,
    /// The argument with this index.
    Arg(u8),
    /// Null, or a pointer into what the argument with this index points to.
    Within(u8),
    /// Null, or new heap memory that holds numbers or text.
    Fresh,
    /// Null, or memory that the library owns and no thread changes or that it locks for itself
    /// (`getenv`, `fopen`). Pointers in it lead to more such memory.
    Library,
    /// Null, or a pointer to the function's hidden state, or one that an earlier call was given
    /// in its first argument (`localtime`, `strtok`).
    HiddenState,
    /// Anything, pointers that have left the program included.
    Anything,
}

/// A function that the library calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callback {
    /// The argument with this index is called any number of times before the function returns,
    /// with pointers into what the other arguments point to (`qsort`).
    During(u8),
    /// The argument with this index, or a function stored where it points, may run at any later
    /// time in any thread (`signal`, `sigaction`).
    Later(u8),
}

impl Summary {
    pub(super) const fn new(args: &'static [Arg]) -> Self {
        Self {
            args,
            rest: Arg::Unused,
            returns: Returns::Number,
            hidden_state: None,
            callback: None,
        }
    }

    pub(super) const fn rest(self, rest: Arg) -> Self {
        Self { rest, ..self }
    }

    pub(super) const fn returns(self, returns: Returns) -> Self {
        Self { returns, ..self }
    }

    pub(super) const fn hidden(self, state: &'static str) -> Self {
        Self {
            hidden_state: Some(state),
            ..self
        }
    }

    pub(super) const fn calls(self, callback: Callback) -> Self {
        Self {
            callback: Some(callback),
            ..self
        }
    }

    /// What is done through the argument at `index`.
    pub fn arg(&self, index: usize) -> Arg {
        self.args.get(index).copied().unwrap_or(self.rest)
    }
}
