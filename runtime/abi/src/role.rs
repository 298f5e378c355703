//! How the operands of a call are matched to the parameters of an operation.

/// What a parameter of an operation stands for. They come in this order.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// A built-in's parameter named `callee`: the closure that was called.
    Callee,
    /// A built-in's parameter named `this`.
    This,
    Required,
    /// An `Option`.
    Optional,
    /// A `&[Value]`.
    Rest,
}
