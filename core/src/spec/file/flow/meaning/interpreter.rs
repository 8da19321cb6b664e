//! Runs the statements of C, Python, MATLAB or a plain graph, once and in their order.

use super::circuit::{Circuit, Flow, Quantity, Scalar};
use super::variables::{Array, Origin, Value, Variable, Variables};
use crate::Error;
use crate::spec::file::flow::name::{Name, Numbering};
use crate::spec::file::flow::syntax::{
    Action, Declaration, Expression, Form, Operator, Program, Shape, Statement, TypeName,
};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;
use std::ops::ControlFlow;

/// Each operation on a whole array makes a new one.
const MAX_ARRAYS: usize = 2000;

/// What must be known of the whole file before its first statement runs.
pub struct Context<'c, 'a> {
    pub language: Language,
    /// How a list numbers its entries.
    pub lists: Numbering,
    /// The names that stand in indices such as `2*stride`.
    pub strides: Vec<&'a str>,
    /// Those of a matrix beside the flow. What they are given need not be understood.
    pub matrix_names: &'c [String],
}

pub struct Interpreter<'c, 'a> {
    pub context: Context<'c, 'a>,
    pub circuit: Circuit<'a>,
    pub variables: Variables<'a>,
    pub arrays: Vec<Array<'a>>,
    /// Whether the file takes whole rows of its arrays or whole columns, once it has done either.
    pub takes_rows: Option<bool>,
}

/// It breaks at a `return`, with any value and the name of that.
type Ending<'a> = ControlFlow<Option<(&'a str, Value)>>;

pub fn run<'a>(program: &Program<'a>, context: Context<'_, 'a>) -> Result<Flow<'a>, Error> {
    let circuit = Circuit::new(context.language);
    let mut interpreter =
        Interpreter { context, circuit, variables: Variables::new(), arrays: Vec::new(), takes_rows: None };
    for (line, note) in &program.notes {
        interpreter.circuit.line = *line;
        interpreter.circuit.note(note.as_str());
    }
    let mut ending = interpreter.statements(&program.statements)?;
    if let Some(function) = &program.function {
        interpreter.variables.open_scope();
        interpreter.circuit.line = function.line;
        function.parameters.iter().try_for_each(|parameter| interpreter.declare(parameter, Origin::Parameter))?;
        ending = interpreter.statements(&function.body)?;
    }
    interpreter.into_flow(program.function.as_ref(), ending.break_value().flatten())
}

impl<'a> Interpreter<'_, 'a> {
    pub fn is_in(&self, language: Language) -> bool {
        self.context.language == language
    }

    fn statements(&mut self, statements: &[Statement<'a>]) -> Result<Ending<'a>, Error> {
        for (place, statement) in statements.iter().enumerate() {
            let ending = self.statement(statement)?;
            if ending.is_break() {
                if let Some(next) = statements.get(place + 1) {
                    self.circuit.line = next.line;
                    self.circuit.warn("this and all after it follow a return, and are left out");
                }
                return Ok(ending);
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn statement(&mut self, Statement { line, action }: &Statement<'a>) -> Result<Ending<'a>, Error> {
        self.circuit.line = *line;
        match action {
            Action::Assign { targets, operator, source } => {
                self.unless_of_matrix(targets[0].variable(), |this| this.assign(targets, *operator, source))?
            }
            Action::Declare(declaration) => {
                self.unless_of_matrix(Some(declaration.name), |this| this.declare(declaration, Origin::Local))?
            }
            Action::Append { list, entry } => self.append(list, entry)?,
            Action::Block(statements) => {
                self.variables.open_scope();
                let ending = self.statements(statements)?;
                self.variables.close_scope();
                return Ok(ending);
            }
            Action::Return(None) => return Ok(ControlFlow::Break(None)),
            Action::Return(Some(source)) => {
                let name = if let Form::Name(name) = source.form { name } else { "result" };
                return Ok(ControlFlow::Break(Some((name, self.evaluate(source)?))));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// A part of the matrix beside the flow becomes a table, if `define` cannot work it out from numbers alone.
    fn unless_of_matrix(
        &mut self,
        name: Option<&'a str>,
        define: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (steps, inputs) = (self.circuit.steps.len(), self.circuit.inputs.len());
        let outcome = define(self);
        let name = name.filter(|name| self.context.matrix_names.iter().any(|known| known == name));
        let Some(name) = name.filter(|_| outcome.is_err() || self.circuit.steps.len() > steps) else { return outcome };
        self.circuit.steps.truncate(steps);
        self.circuit.inputs.truncate(inputs);
        let variable = self.variable(name);
        self.variables.all[variable].value = Some(Value::Table);
        Ok(())
    }

    /// A name that C does not declare is taken for a global `int`.
    pub fn variable(&mut self, name: &'a str) -> usize {
        self.variables.find(name).unwrap_or_else(|| {
            let (of_type, origin) =
                if self.is_in(Language::C) { (Some(Type::INT), Origin::Outside) } else { (None, Origin::Local) };
            self.variables.add(Variable { name, value: None, of_type, origin, keeps_state: false }, false)
        })
    }

    pub fn new_array(&mut self, array: Array<'a>) -> Result<usize, Error> {
        if self.arrays.len() == MAX_ARRAYS {
            return Err(self.circuit.error(format!("it makes more than the limit of {MAX_ARRAYS} arrays")));
        }
        self.arrays.push(array);
        Ok(self.arrays.len() - 1)
    }

    pub fn resolve(&mut self, type_name: TypeName) -> Result<Option<Type>, Error> {
        match type_name {
            TypeName::Known(of_type) => Ok(Some(of_type)),
            TypeName::OfItsValue => Ok(None),
            TypeName::Unknown(name) if self.variables.find(name).is_some() => {
                Err(self.circuit.error(format!("{name:.40} is a value, but stands like a type; is a sign missing?")))
            }
            TypeName::Unknown(name) => {
                self.circuit.note(format!("the type {name:.40} is taken for a signed integer of 32 bits"));
                Ok(Some(Type::INT))
            }
        }
    }

    /// Whether a type from another file holds fractions cannot be known, so a constant with one is refused.
    pub fn check_type_is_sure(&self, type_name: TypeName, value: Value) -> Result<(), Error> {
        match (type_name, value) {
            (TypeName::Unknown(name), Value::Scalar(Scalar { quantity: Quantity::Number(number), .. }))
                if number.fract() != 0.0 =>
            {
                Err(self.circuit.error(format!("can the type {name:.40} hold {number}? Add its typedef")))
            }
            _ => Ok(()),
        }
    }

    fn declare(&mut self, declaration: &Declaration<'a>, origin: Origin) -> Result<(), Error> {
        let Declaration { name, type_name, ref shape, is_static, ref source } = *declaration;
        let (line, is_parameter) = (self.circuit.line, origin == Origin::Parameter);
        let of_type = self.resolve(type_name)?;
        let source = source.as_ref().map(|source| self.evaluate(source)).transpose()?;
        self.circuit.line = line;
        source.map_or(Ok(()), |source| self.check_type_is_sure(type_name, source))?;
        if is_parameter && source.is_some() {
            self.circuit.note(format!("the parameter {name:.40} is taken at its default"));
        }
        let is_shared = self.variables.is_at_top() || (is_parameter && !matches!(shape, Shape::Scalar));
        let origin = if is_shared { Origin::Outside } else { origin };
        let variable = self.variables.add(Variable { name, value: None, of_type, origin, keeps_state: false }, true);
        match (shape, source) {
            (Shape::Table, _) => self.variables.all[variable].value = Some(Value::Table),
            (Shape::Array(length), source) => {
                let length = length.as_ref().filter(|_| !is_parameter);
                let array = self.declared_array(name, of_type, length, source)?;
                self.variables.all[variable].value = Some(Value::Array(array));
            }
            (Shape::Reference, Some(_)) => return Err(self.circuit.error("a graph has no references; copy the value")),
            (_, Some(source)) => {
                if let (Shape::Scalar, Value::Scalar(scalar), None) = (shape, source, of_type) {
                    self.variables.all[variable].of_type = Some(scalar.of_type);
                }
                self.set(name, source)?;
                self.variables.all[variable].keeps_state = is_static;
            }
            (_, None) => {}
        }
        Ok(())
    }

    fn assign(
        &mut self,
        targets: &[Expression<'a>],
        operator: Option<Operator>,
        source: &Expression<'a>,
    ) -> Result<(), Error> {
        let mut value = self.evaluate(source)?;
        if let Some(operator) = operator {
            let old = self.evaluate(&targets[0])?;
            value = self.operate(old, operator, value)?;
            // NumPy changes the array itself, which other names may share.
            if let (Value::Array(old), Value::Array(new), true) = (old, value, self.is_in(Language::Python)) {
                return self.overwrite(old, new);
            }
        }
        for target in targets.iter().rev() {
            let stored = self.store(target, value)?;
            // In `a = b = c`, C gives a what b has become.
            value = if self.is_in(Language::Python) { value } else { stored };
        }
        Ok(())
    }

    /// Returns what the target now holds.
    pub fn store(&mut self, target: &Expression<'a>, value: Value) -> Result<Value, Error> {
        self.circuit.line = target.line;
        match &target.form {
            Form::Name(name) => self.set(name, value),
            Form::List(rows) if rows.len() == 1 && !self.is_in(Language::Matlab) => {
                self.unpack(&rows[0], value).map(|()| value)
            }
            Form::Call(name, _) if self.variables.find(name).is_none() && !self.is_in(Language::C) => {
                // MATLAB makes an array when its first entry is assigned.
                let empty = self.closed_array(Vec::new())?;
                let empty = self.new_array(Array { numbering: Some(Numbering::Round), ..empty })?;
                self.set(name, Value::Array(empty))?;
                self.store(target, value)
            }
            _ => {
                let entry =
                    self.entry(target)?.ok_or_else(|| self.circuit.error("only a name or an entry can be assigned"))?;
                let value = self.scalar_of(value)?;
                self.write(entry, value).map(Value::Scalar)
            }
        }
    }

    fn set(&mut self, name: &'a str, value: Value) -> Result<Value, Error> {
        let variable = self.variable(name);
        let Variable { of_type, keeps_state, value: old, .. } = self.variables.all[variable];
        if keeps_state {
            return Err(self.circuit.error(format!("{name:.40} is static, so each call would give other values")));
        }
        let value = match value {
            Value::Scalar(_) if self.is_in(Language::C) && matches!(old, Some(Value::Array(_))) => {
                return Err(self.circuit.error(format!("{name:.40} is a pointer, and is given a number")));
            }
            Value::Scalar(scalar) => {
                let scalar = of_type.map_or(Ok(scalar), |of_type| self.circuit.converted(scalar, of_type))?;
                Value::Scalar(self.circuit.named(scalar, Name::of(name))?)
            }
            Value::Array(array) => Value::Array(self.named_array(array, name)?),
            other => other,
        };
        self.variables.all[variable].value = Some(value);
        Ok(value)
    }
}
