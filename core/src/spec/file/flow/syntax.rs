//! What the grammar of each language makes of a file. Nothing here has a meaning yet.

use super::types::Type;

/// The way out for code that is more than a flow graph.
pub const PLUGIN_ADVICE: &str = "To run such code in HM as it is, make it a plugin: see `mrdct plugin --help`";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Python's `//`.
    DivideDown,
    Power,
    ShiftLeft,
    ShiftRight,
    /// It shifts zeros in, as Verilog's `>>` and Java's `>>>` do.
    ShiftRightLogically,
}

impl Operator {
    pub fn shifts(self) -> bool {
        matches!(self, Operator::ShiftLeft | Operator::ShiftRight | Operator::ShiftRightLogically)
    }
}

#[derive(Debug, Clone)]
pub struct Expression<'a> {
    pub line: usize,
    pub form: Form<'a>,
}

impl<'a> Expression<'a> {
    /// The variable that it is, or that it is an entry of.
    pub fn variable(&self) -> Option<&'a str> {
        match &self.form {
            Form::Name(name) | Form::Call(name, _) => Some(name),
            Form::Index(array, _) => array.variable(),
            _ => None,
        }
    }
}

#[derive(Debug, Clone)]
pub enum Form<'a> {
    Number(f64, Type),
    /// Also a name in quotes, such as that of a type.
    Name(&'a str),
    Negated(Box<Expression<'a>>),
    /// Operators of one rank, which apply from the left.
    Chain(Box<Expression<'a>>, Vec<(Operator, Expression<'a>)>),
    Cast(TypeName<'a>, Box<Expression<'a>>),
    /// `name(...)`, which may be an entry of an array. The object of a method is its first argument.
    Call(&'a str, Vec<Expression<'a>>),
    /// `array[...]`.
    Index(Box<Expression<'a>>, Vec<Expression<'a>>),
    /// A colon as an index.
    All,
    /// Verilog's `high:low` as an index.
    Range(Box<Expression<'a>>, Box<Expression<'a>>),
    /// Its rows. Only MATLAB has more than one.
    List(Vec<Vec<Expression<'a>>>),
    /// Verilog's `{count{value}}`.
    Repeated(Box<Expression<'a>>, Box<Expression<'a>>),
    Transposed(Box<Expression<'a>>),
}

#[derive(Debug, Clone, Copy)]
pub enum TypeName<'a> {
    Known(Type),
    /// Another file defines it.
    Unknown(&'a str),
    /// C++'s `auto`, and all of Python and MATLAB.
    OfItsValue,
}

#[derive(Debug, Clone)]
pub enum Shape<'a> {
    Scalar,
    /// C++'s `&`.
    Reference,
    /// Also a pointer. It holds its length, if that is given.
    Array(Option<Expression<'a>>),
    /// With two indices or more.
    Table,
    /// A parameter of Python or MATLAB.
    Any,
}

#[derive(Debug, Clone)]
pub struct Declaration<'a> {
    pub name: &'a str,
    pub type_name: TypeName<'a>,
    pub shape: Shape<'a>,
    pub is_static: bool,
    /// Its first value, or the default of a parameter.
    pub source: Option<Expression<'a>>,
}

impl<'a> Declaration<'a> {
    pub fn untyped(name: &'a str, source: Option<Expression<'a>>) -> Declaration<'a> {
        Declaration { name, type_name: TypeName::OfItsValue, shape: Shape::Any, is_static: false, source }
    }
}

#[derive(Debug)]
pub struct Statement<'a> {
    pub line: usize,
    pub action: Action<'a>,
}

#[derive(Debug)]
pub enum Action<'a> {
    /// `a = b = c` has two targets. `a += b` has an operator.
    Assign {
        targets: Vec<Expression<'a>>,
        operator: Option<Operator>,
        source: Expression<'a>,
    },
    Declare(Declaration<'a>),
    /// Python's `list.append(entry)`.
    Append {
        list: Expression<'a>,
        entry: Expression<'a>,
    },
    Block(Vec<Statement<'a>>),
    Return(Option<Expression<'a>>),
}

#[derive(Debug)]
pub struct Function<'a> {
    pub line: usize,
    pub parameters: Vec<Declaration<'a>>,
    /// As the head of a MATLAB function names them.
    pub results: Vec<&'a str>,
    pub body: Vec<Statement<'a>>,
}

/// A file of any language but Verilog.
#[derive(Debug, Default)]
pub struct Program<'a> {
    /// Those outside the function, which run first.
    pub statements: Vec<Statement<'a>>,
    pub function: Option<Function<'a>>,
    /// What the grammar passed over or assumed, by line.
    pub notes: Vec<(usize, String)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Input,
    Output,
    Inner,
    Parameter,
}

/// One name that a Verilog module declares.
#[derive(Debug, Clone)]
pub struct Net<'a> {
    pub line: usize,
    pub name: &'a str,
    pub role: Role,
    pub is_signed: bool,
    /// Its highest and its lowest bit.
    pub bits: Option<(Expression<'a>, Expression<'a>)>,
    pub is_array: bool,
    /// Of a parameter.
    pub value: Option<Expression<'a>>,
}

#[derive(Debug, Default)]
pub struct Module<'a> {
    /// Otherwise it is a few pasted lines.
    pub has_head: bool,
    pub nets: Vec<Net<'a>>,
    /// Each target with its source. They all hold at once.
    pub assignments: Vec<(Expression<'a>, Expression<'a>)>,
}
