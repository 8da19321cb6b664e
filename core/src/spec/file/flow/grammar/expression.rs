//! The grammar of expressions. Each language has only its own operators, casts and lists.
//!
//! ```text
//! expression = sum {("<<" | ">>") sum}
//! sum        = product {("+" | "-") product}
//! product    = signed {("*" | "/") signed}
//! signed     = ("+" | "-" | cast) signed | postfix [power signed]
//! postfix    = primary {"[" indices "]" | "." method | "'"}
//! primary    = number | name | name "(" arguments ")" | "(" expression ")" | list
//! ```

use super::literal;
use super::parser::Parser;
use crate::Error;
use crate::spec::file::flow::syntax::{Expression, Form, Operator};
use crate::spec::file::flow::types::Type;
use crate::spec::file::functions::MODULES;
use crate::spec::file::language::Language::{C, Matlab, Plain, Python, Verilog};
use crate::spec::file::token::{Gap, Kind};

/// From the loosest to the tightest.
const RANKS: [&[Operator]; 3] = [
    &[Operator::ShiftLeft, Operator::ShiftRight, Operator::ShiftRightLogically],
    &[Operator::Add, Operator::Subtract],
    &[Operator::Multiply, Operator::Divide, Operator::DivideDown],
];

type Parsed<'a> = Result<Expression<'a>, Error>;

impl<'a> Parser<'_, 'a> {
    pub fn operator(&self, sign: &str) -> Option<Operator> {
        Some(match (sign, self.language) {
            ("+", _) => Operator::Add,
            ("-", _) => Operator::Subtract,
            ("*", _) | (".*", Matlab | Plain) => Operator::Multiply,
            ("/", _) | ("./", Matlab | Plain) => Operator::Divide,
            ("//", Python) => Operator::DivideDown,
            ("^" | ".^", Matlab | Plain) | ("**", Python | Verilog | Plain) => Operator::Power,
            ("<<", C | Python | Verilog | Plain) | ("<<<", Verilog | Plain) => Operator::ShiftLeft,
            (">>", C | Python | Plain) | (">>>", Verilog | Plain) => Operator::ShiftRight,
            (">>", Verilog) | (">>>", C) => Operator::ShiftRightLogically,
            _ => return None,
        })
    }

    pub fn expression(&mut self) -> Parsed<'a> {
        self.chain(&RANKS).map(|(expression, _)| expression)
    }

    /// In a row, `a -b` and `a (b)` are two entries, and `a - b` is one.
    fn is_at_next_entry(&self) -> bool {
        let is_spaced = |place: usize| self.rest.get(place).is_some_and(|token| token.gap != Gap::None);
        let begins_value = (self.is_at(&["+", "-"]) && !is_spaced(1)) || self.is_at(&["(", "["]);
        self.is_in_row && is_spaced(0) && begins_value
    }

    /// The operands between the operators of the first of `ranks`, and whether there are several.
    fn chain(&mut self, ranks: &[&[Operator]]) -> Result<(Expression<'a>, bool), Error> {
        let [operators, tighter @ ..] = ranks else { return Ok((self.signed()?, false)) };
        let (first, mut has_bare_operand) = self.chain(tighter)?;
        let mut others = Vec::new();
        while let Some(operator) = self.operator(self.ahead(0)).filter(|operator| operators.contains(operator)) {
            if self.is_at_next_entry() {
                break;
            }
            self.advance(1);
            let (operand, is_bare) = self.chain(tighter)?;
            has_bare_operand |= is_bare;
            if self.language == Plain && operator.shifts() && has_bare_operand {
                return Err(Error::at(self.line, "a + b >> 1 could be (a + b) >> 1 or a + (b >> 1); add brackets"));
            }
            others.push((operator, operand));
        }
        if others.is_empty() {
            return Ok((first, false));
        }
        Ok((Expression { line: first.line, form: Form::Chain(first.into(), others) }, true))
    }

    /// One level deeper, but in the same row.
    fn operand(&mut self, parse: fn(&mut Self) -> Parsed<'a>) -> Result<Box<Expression<'a>>, Error> {
        let is_in_row = self.is_in_row;
        self.nested(|parser| {
            parser.is_in_row = is_in_row;
            parse(parser).map(Box::new)
        })
    }

    fn signed(&mut self) -> Parsed<'a> {
        let line = self.next_line();
        let form = if self.take("+") {
            self.operand(Self::signed)?.form
        } else if self.take("-") {
            if self.language == Verilog && self.ahead(1) == "**" {
                return Err(self.error("languages read -a**b differently; add brackets"));
            }
            Form::Negated(self.operand(Self::signed)?)
        } else if let Some(type_name) = self.cast()? {
            Form::Cast(type_name, self.operand(Self::signed)?)
        } else {
            return self.power();
        };
        Ok(Expression { line, form })
    }

    fn is_at_power(&self) -> bool {
        self.operator(self.ahead(0)) == Some(Operator::Power)
    }

    fn power(&mut self) -> Parsed<'a> {
        let base = self.postfix()?;
        if !self.is_at_power() {
            return Ok(base);
        }
        self.advance(1);
        let is_negative = self.take("-");
        let mut exponent = self.postfix()?;
        if is_negative {
            exponent = Expression { line: exponent.line, form: Form::Negated(exponent.into()) };
        }
        if self.is_at_power() {
            return Err(self.error("languages read a^b^c differently; add brackets"));
        }
        Ok(Expression { line: base.line, form: Form::Chain(base.into(), vec![(Operator::Power, exponent)]) })
    }

    fn postfix(&mut self) -> Parsed<'a> {
        let value = self.primary()?;
        self.with_postfixes(value)
    }

    fn with_postfixes(&mut self, value: Expression<'a>) -> Parsed<'a> {
        let line = value.line;
        let form = match (self.ahead(0), self.language) {
            ("[", C | Python | Verilog | Plain) if !self.is_at_next_entry() => {
                self.advance(1);
                Form::Index(value.into(), self.arguments("]")?)
            }
            ("'" | ".'", Matlab | Plain) => {
                self.advance(1);
                Form::Transposed(value.into())
            }
            (".", Python) => {
                self.advance(1);
                let method = self.word()?;
                let arguments = if self.take("(") { self.arguments(")")? } else { Vec::new() };
                Form::Call(method, [vec![value], arguments].concat())
            }
            _ => return Ok(value),
        };
        let is_in_row = self.is_in_row;
        self.nested(|parser| {
            parser.is_in_row = is_in_row;
            parser.with_postfixes(Expression { line, form })
        })
    }

    fn primary(&mut self) -> Parsed<'a> {
        let Some(token) = self.rest.first() else { return Err(self.unexpected()) };
        let form = match (token.kind, token.text, self.language) {
            (Kind::Number(_), text, language) => {
                let (value, of_type) = literal::value(text, language).ok_or_else(|| self.unexpected())?;
                self.advance(1);
                Form::Number(value, of_type)
            }
            (Kind::Word, ..) => self.name_or_call()?,
            (_, "(", language) => {
                self.advance(1);
                let inside = self.nested(if language == Python { Self::tuple } else { Self::expression })?;
                self.expect(")")?;
                inside.form
            }
            (_, "[", Matlab | Plain) => self.nested(Self::rows)?,
            (_, "[", Python) => self.list("]")?,
            (_, "{", C | Plain) => self.list("}")?,
            (_, "{", Verilog) => self.concatenation()?,
            _ => return Err(self.unexpected()),
        };
        Ok(Expression { line: token.line, form })
    }

    fn name_or_call(&mut self) -> Result<Form<'a>, Error> {
        if matches!(self.language, C | Python) && self.is_at(&MODULES) && [".", "::"].contains(&self.ahead(1)) {
            self.advance(2);
        }
        let name = self.word()?;
        if self.is_at_next_entry() || !self.take("(") {
            return Ok(Form::Name(name));
        }
        Ok(Form::Call(name, self.arguments(")")?))
    }

    /// After the opening bracket.
    fn arguments(&mut self, close: &str) -> Result<Vec<Expression<'a>>, Error> {
        self.nested(|parser| {
            let mut arguments = Vec::new();
            while !parser.take(close) {
                arguments.push(parser.argument()?);
                if !parser.take(",") {
                    parser.expect(close)?;
                    break;
                }
            }
            Ok(arguments)
        })
    }

    fn argument(&mut self) -> Parsed<'a> {
        let line = self.next_line();
        if self.language == Python && self.ahead(0) == "dtype" && self.ahead(1) == "=" {
            self.advance(2);
        }
        if self.is_at(&[":"]) && [",", ")", "]"].contains(&self.ahead(1)) && !matches!(self.language, C | Verilog) {
            self.advance(1);
            return Ok(Expression { line, form: Form::All });
        }
        if let Some(quoted) = self.rest.first().filter(|next| next.kind == Kind::Quoted) {
            let name = quoted.text.trim_matches(['"', '\'']);
            if Type::named(name).is_some() {
                self.advance(1);
                return Ok(Expression { line, form: Form::Name(name) });
            }
        }
        let value = self.expression()?;
        if self.language == Verilog && self.take(":") {
            return Ok(Expression { line, form: Form::Range(value.into(), self.expression()?.into()) });
        }
        Ok(value)
    }

    fn list(&mut self, close: &str) -> Result<Form<'a>, Error> {
        self.advance(1);
        Ok(Form::List(vec![self.arguments(close)?]))
    }

    fn concatenation(&mut self) -> Result<Form<'a>, Error> {
        self.advance(1);
        let first = self.nested(Self::expression)?;
        if self.take("{") {
            let repeated = self.nested(Self::expression)?;
            self.expect("}").and_then(|()| self.expect("}"))?;
            return Ok(Form::Repeated(first.into(), repeated.into()));
        }
        let others = if self.take(",") { self.arguments("}")? } else { self.expect("}").map(|()| Vec::new())? };
        Ok(Form::List(vec![[vec![first], others].concat()]))
    }

    /// MATLAB's square brackets.
    fn rows(&mut self) -> Result<Form<'a>, Error> {
        let unclosed = self.error("this '[' is never closed");
        self.advance(1);
        self.is_in_row = true;
        let mut rows: Vec<Vec<Expression>> = Vec::new();
        loop {
            self.take_all(&[";", "\n"]);
            if self.take("]") {
                return Ok(Form::List(rows));
            } else if self.rest.is_empty() {
                return Err(unclosed);
            }
            rows.push(self.row()?);
        }
    }

    fn row(&mut self) -> Result<Vec<Expression<'a>>, Error> {
        let mut entries = Vec::new();
        let (mut has_comma, mut has_parting_sign) = (false, false);
        while !self.is_at(&["", ";", "\n", "]"]) {
            entries.push(self.expression()?);
            has_parting_sign |= self.is_at(&["+", "-"]);
            let touches_next = self.rest.first().is_some_and(|next| next.gap == Gap::None);
            if self.take(",") {
                has_comma = true;
            } else if touches_next && !self.is_at(&[";", "\n", "]"]) {
                return Err(self.unexpected());
            }
        }
        if self.language == Plain && has_comma && has_parting_sign {
            return Err(Error::at(
                self.line,
                "'a -b' is two entries in MATLAB and one in Python; write 'a - b' or 'a, -b'",
            ));
        }
        Ok(entries)
    }
}
