//! Follows one assignment. If it cannot be followed, whatever it may change becomes unknown.

use super::dialect::Dialect;
use super::expression;
use super::functions;
use super::index;
use super::integers;
use super::scope::{Scope, Variable};
use super::token::{self, Token};
use super::value::{self, Form, Value};
use crate::Error;
use std::collections::BTreeSet;

/// What these give is no other form of the matrix that they are given.
const MEASURES: [&str; 14] =
    ["inv", "pinv", "norm", "trace", "det", "cond", "rank", "size", "shape", "len", "length", "sum", "nnz", "allclose"];

/// On the left of one assignment.
const MAX_NAMES: usize = 64;

pub struct Assignment<'t, 'a> {
    pub target: &'t [Token<'a>],
    /// `=`, `*=` and the like.
    pub operator: &'a str,
    pub source: &'t [Token<'a>],
    pub line: usize,
    /// What it stands in, if that may run any number of times.
    pub within: Option<&'static str>,
}

/// The left side, taken apart.
struct Target<'t, 'a> {
    /// Such as C's types.
    before: &'t [Token<'a>],
    name: &'a str,
    /// Indices, or the sizes in a declaration.
    after: &'t [Token<'a>],
}

impl<'t, 'a> Target<'t, 'a> {
    fn of(tokens: &'t [Token<'a>], scope: &Scope) -> Option<Target<'t, 'a>> {
        let tokens = token::split(tokens, |token| token.is(":"))[0];
        let is_known = |token: &Token| scope.get(token.text).is_some_and(Variable::is_array);
        let words = || token::outermost(tokens).filter(|(_, token)| token.is_word());
        let in_place =
            words().find(|(place, token)| is_known(token) && tokens.get(place + 1).is_some_and(|next| next.is(".")));
        let (place, name) = in_place.or(words().last())?;
        Some(Target { before: &tokens[..place], name: name.text, after: &tokens[place + 1..] })
    }

    fn is_declaration(&self) -> bool {
        self.before.iter().any(Token::is_word) && !self.before.last().is_some_and(|last| last.is("."))
    }
}

pub fn spells_out_a_row(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.is_any(&["[", "{"])) && tokens.iter().filter(|token| token.is_number()).count() >= 8
}

/// The variables that these tokens name.
pub fn mentioned<'s>(tokens: &[Token], scope: &'s Scope) -> Vec<&'s Variable> {
    let names: BTreeSet<&str> = tokens.iter().filter(|token| token.is_word()).map(|token| token.text).collect();
    scope.variables.iter().filter(|variable| names.contains(variable.name.as_str())).collect()
}

impl Assignment<'_, '_> {
    pub fn run(&self, scope: &mut Scope) -> Result<(), Error> {
        let targets = token::split(self.target, |token| token.is(","));
        let sources = token::split(self.source, |token| token.is(","));
        let is_chain = token::outermost(self.source).any(|(_, token)| token.assigns());
        let is_list = targets.len() > 1 && !self.target.iter().any(|token| token.is("<"));
        let pairs: Vec<(&[Token], &[Token])> = if is_list {
            targets.iter().copied().zip(sources.iter().copied()).collect()
        } else {
            vec![(self.target, self.source)]
        };
        let parsed: Option<Vec<Target>> = pairs.iter().map(|(target, _)| Target::of(target, scope)).collect();
        let Some(parsed) = parsed
            .filter(|_| !is_chain && (!is_list || (targets.len() == sources.len() && targets.len() <= MAX_NAMES)))
        else {
            self.give_up(scope);
            return Ok(());
        };
        if let ([target], [open, close]) = (&parsed[..], self.source)
            && open.is("[")
            && close.is("]")
            && target.after.is_empty()
            && scope.get(target.name).is_none()
        {
            return Ok(());
        }
        // As in Python, all right sides come first.
        let assigned = parsed.iter().zip(&pairs).map(|(target, (_, source))| self.assigned(target, source, scope));
        for variable in assigned.collect::<Result<Vec<Variable>, Error>>()? {
            for source in variable.sources.iter().filter(|_| variable.is_shared) {
                scope.get_mut(source).into_iter().for_each(|source| source.is_shared = true);
            }
            scope.set(variable);
        }
        Ok(())
    }

    /// For forms such as `[q, r] = qr(T)` and `a = b = 1`.
    fn give_up(&self, scope: &mut Scope) {
        let last =
            token::outermost(self.source).filter(|(_, token)| token.assigns()).last().map_or(0, |(place, _)| place);
        for name in self.target.iter().chain(&self.source[..last]).filter(|token| token.is_word()).take(MAX_NAMES) {
            let error = Error::at(self.line, "this kind of assignment is not supported");
            let is_spelled_out = spells_out_a_row(self.source) || scope.get(name.text).is_some_and(Variable::is_array);
            scope.set(Variable { is_spelled_out, ..Variable::new(name.text, self.line, Err(error)) });
        }
    }

    fn assigned(&self, target: &Target, source: &[Token], scope: &Scope) -> Result<Variable, Error> {
        let name = target.name;
        let old = scope.get(name);
        let is_in_place = self.operator != "=" || (!target.after.is_empty() && !target.is_declaration());
        if is_in_place && old.is_some_and(|old| old.is_shared) {
            return Err(Error::at(
                self.line,
                format!("{name} shares its entries with another variable, and is changed"),
            ));
        }
        let mut inputs = mentioned(source, scope);
        inputs.extend(old.filter(|_| is_in_place));
        let names = inputs.iter().flat_map(|input| input.sources.iter().chain([&input.name]));
        let sources: BTreeSet<String> = names.cloned().collect();

        let value = match self.within {
            Some(block) => Err(Error::at(self.line, format!("{name} is set in {block}, which is not supported"))),
            None => self.value(target, source, scope),
        };
        let has_integer_type =
            integers::are_among(source, scope) || (is_in_place && old.is_some_and(|old| old.has_integer_type));
        let value = value.and_then(|value| integers::checked(value, has_integer_type, self.line));
        let replaced = old.filter(|old| !sources.contains(name) && old.value != value);
        let value = match replaced {
            Some(old) if old.is_spelled_out && value.is_ok() => {
                return Err(Error::at(
                    self.line,
                    format!("{name} is defined again after line {}; keep one matrix", old.line),
                ));
            }
            // A formula or a macro has no order in time.
            Some(old) if matches!(scope.dialect, Dialect::Latex | Dialect::C) && old.value.is_ok() => {
                Err(Error::at(self.line, format!("{name} was given another value on line {}", old.line)))
            }
            _ => value,
        };
        let is_measure = source.iter().any(|token| token.is_any(&MEASURES));
        Ok(Variable {
            sources,
            has_integer_type,
            is_spelled_out: spells_out_a_row(source) || old.is_some_and(|old| old.is_spelled_out),
            has_unsupported_step: value.is_err() && !is_measure && inputs.iter().all(|input| input.value.is_ok()),
            is_shared: scope.dialect.has_nested_rows() && !is_in_place && is_view(source, scope),
            is_constant: target.before.iter().any(|token| token.is_any(&["const", "constexpr"])),
            ..Variable::new(name, self.line, value)
        })
    }

    fn value(&self, target: &Target, source: &[Token], scope: &Scope) -> Result<Value, Error> {
        let at_line = |error: Error| error.on_line(self.line);
        let new = expression::evaluate(source, self.line, scope)?;
        if target.is_declaration() && self.operator == "=" {
            return declared(target, &new, self.line, scope);
        }
        if !target.before.is_empty() && !target.before.last().is_some_and(|last| last.is(".")) {
            return Err(Error::at(self.line, format!("'{}' is not a name to assign to", token::shown(self.target))));
        }
        let is_nested = scope.dialect.has_nested_rows();
        let old = scope.get(target.name).map(|old| old.value.clone());
        let combined =
            |part: &Value| value::operate(part, &self.operator[..self.operator.len() - 1], &new, scope.dialect);
        let undefined = || Error::new(format!("{} is changed before it has a value", target.name));
        if target.after.is_empty() {
            return match self.operator {
                "=" => Ok(new),
                _ => old.transpose()?.ok_or_else(undefined).and_then(|old| combined(&old)).map_err(at_line),
            };
        }
        let old = old.transpose()?;
        let indices = expression::indices(target.after, self.line, scope)?;
        let new = match (self.operator, &old) {
            ("=", _) => Ok(new.clone()),
            (_, Some(old)) => index::read(old, &indices, is_nested).and_then(|part| combined(&part)),
            (_, None) => Err(undefined()),
        };
        let new = new.map_err(at_line)?;
        if is_nested && !new.is_whole() && old.as_ref().is_some_and(holds_integers) && !scope.has_real_type {
            return Err(Error::at(
                self.line,
                format!("{} may hold integers, which would drop these fractions; make it float", target.name),
            ));
        }
        index::assign(old.as_ref(), &indices, &new, is_nested).and_then(|value| scope.spend(value)).map_err(at_line)
    }
}

/// NumPy makes an array of integers from a list of them.
fn holds_integers(array: &Value) -> bool {
    array.is_whole() && array.form == array.computed_form()
}

/// Whether the tokens are an array, a part of it or its transpose, which Python and C do not copy.
fn is_view(source: &[Token], scope: &Scope) -> bool {
    let starts_with_array = source.iter().find(|token| !token.is("&")).is_some_and(|first| {
        scope.get(first.text).is_some_and(Variable::is_array)
            || source.iter().any(|token| token.is_any(&["asarray", "transpose"]))
    });
    let computes = |token: &Token| token.is_any(&["copy", "astype", "+", "-", "*", "/", "@"]);
    starts_with_array
        && !mentioned(source, scope).is_empty()
        && !token::outermost(source).any(|(_, token)| computes(token))
}

/// The value as a declaration's type and sizes make it.
fn declared(target: &Target, value: &Value, line: usize, scope: &Scope) -> Result<Value, Error> {
    let at_line = |error: Error| error.on_line(line);
    let mut value = value.clone();
    for word in target.before.iter().filter(|word| functions::is_type(word.text)) {
        value = functions::converted(&value, word.text).map_err(at_line)?;
    }
    // A size that is left out, or defined in another file, is taken from the entries.
    let size = |tokens: &&[Token]| expression::evaluate(&tokens[1..], line, scope).ok()?.count().ok();
    let brackets: Vec<&[Token]> = target
        .after
        .split(|token| token.is("]"))
        .filter(|tokens| tokens.first().is_some_and(|first| first.is("[")))
        .collect();
    let sizes: Vec<Option<usize>> = brackets.iter().map(size).collect();
    let (rows, columns) = value.shape();
    match sizes[..] {
        [] => Ok(value),
        [length] if value.has_one_index() && length.is_none_or(|length| length == columns) => match columns {
            64 | 256 | 1024 => value.reshaped(columns.isqrt(), columns.isqrt()).map_err(at_line),
            _ => Ok(value),
        },
        [height, Some(width)] if value.has_one_index() && width > 0 => {
            let height = height.unwrap_or(columns / width);
            match value.number() {
                Some(0.0) => Value::array(Form::Table, height, width, |_, _| 0.0).map_err(at_line),
                _ => value.reshaped(height, width).map_err(at_line),
            }
        }
        [height, width] if height.is_none_or(|height| height == rows) && width.is_none_or(|width| width == columns) => {
            Ok(value)
        }
        _ => Err(Error::at(
            line,
            format!("{} is declared with other sizes than its {rows} rows of {columns}", target.name),
        )),
    }
}
