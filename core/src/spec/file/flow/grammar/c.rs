//! The grammar of C, and of the C++ and Java that look like it: declarations, assignments, and at most one function.

use super::c_types::{QUALIFIERS, Specifiers};
use super::parser::Parser;
use super::preprocessor;
use crate::Error;
use crate::spec::file::flow::syntax::{Action, Declaration, Function, Program, Shape, Statement, TypeName};
use crate::spec::file::language::Language;
use crate::spec::file::token::{self, Token};

pub fn program<'a>(tokens: &[Token<'a>]) -> Result<Program<'a>, Error> {
    let preprocessed = preprocessor::run(tokens)?;
    let mut parser = Parser::new(&preprocessed.tokens, Language::C)?;
    let mut program = Program { notes: preprocessed.notes, ..Program::default() };
    while !parser.rest.is_empty() {
        parser.refuse_control()?;
        if parser.is_at(&["using"]) && parser.ahead(1) == "namespace" {
            parser.rest_of_statement();
        } else if is_at_function(&parser) {
            program.function = function(&mut parser, &program)?.or(program.function.take());
        } else {
            program.statements.extend(statement(&mut parser)?);
        }
    }
    Ok(program)
}

/// A type and a name stand before the first bracket.
fn is_at_function(parser: &Parser) -> bool {
    let first_sign = parser.rest.iter().find(|token| token.assigns() || token.is_any(&["(", ";", "{"]));
    !parser.is_at(&["return"]) && parser.is_at_declaration() && first_sign.is_some_and(|sign| sign.is("("))
}

/// `None` for a prototype.
fn function<'a>(parser: &mut Parser<'_, 'a>, program: &Program) -> Result<Option<Function<'a>>, Error> {
    let line = parser.next_line();
    // The type of its result and its name say nothing of the flow.
    while !parser.is_at(&["("]) {
        parser.advance(1);
    }
    let after_brackets = token::outermost(parser.rest).nth(2);
    if after_brackets.is_some_and(|(_, next)| next.is(";")) {
        parser.bracketed()?;
        return Ok(None);
    }
    program.check_has_no_function(line)?;
    parser.expect("(")?;
    let mut parameters = Vec::new();
    if parser.is_at(&["void"]) && parser.ahead(1) == ")" {
        parser.advance(1);
    }
    while !parser.take(")") {
        let specifiers = parser.specifiers()?;
        parameters.push(declarator(parser, &specifiers)?);
        parser.take(",");
    }
    parser.take_all(&["const", "noexcept"]);
    Ok(Some(Function { line, parameters, results: Vec::new(), body: block(parser)? }))
}

fn block<'a>(parser: &mut Parser<'_, 'a>) -> Result<Vec<Statement<'a>>, Error> {
    let unclosed = parser.error("this '{' is never closed");
    parser.expect("{")?;
    let mut statements = Vec::new();
    while !parser.take("}") {
        if parser.rest.is_empty() {
            return Err(unclosed);
        }
        statements.extend(parser.nested(statement)?);
    }
    Ok(statements)
}

/// One for each name that it declares or assigns.
fn statement<'a>(parser: &mut Parser<'_, 'a>) -> Result<Vec<Statement<'a>>, Error> {
    parser.refuse_control()?;
    let line = parser.next_line();
    let mut statements = Vec::new();
    if parser.is_at(&["{"]) {
        return Ok(vec![Statement { line, action: Action::Block(block(parser)?) }]);
    } else if parser.is_at(&[";"]) || parser.skips_onlooker()? {
    } else if parser.take("return") {
        statements.push(parser.returned(Parser::expression)?);
    } else if parser.take("typedef") {
        let type_name = parser.specifiers()?.type_name;
        let name = parser.word()?;
        parser.types.insert(name, type_name);
    } else if parser.is_at_declaration() {
        let specifiers = parser.specifiers()?;
        while statements.is_empty() || parser.take(",") {
            let line = parser.next_line();
            statements.push(Statement { line, action: Action::Declare(declarator(parser, &specifiers)?) });
        }
    } else {
        while statements.is_empty() || parser.take(",") {
            statements.push(parser.assignment(Parser::expression)?);
        }
    }
    parser.expect(";").map(|()| statements)
}

/// One name of a declaration, with its stars, sizes and value.
fn declarator<'a>(parser: &mut Parser<'_, 'a>, specifiers: &Specifiers<'a>) -> Result<Declaration<'a>, Error> {
    let mut lengths = Vec::from_iter(specifiers.is_array.then_some(None));
    while parser.take("*") {
        lengths.push(None);
        parser.take_all(&QUALIFIERS);
    }
    let is_reference = parser.take("&");
    // An unknown word before the name, such as a macro for `restrict`.
    if !lengths.is_empty() && parser.is_word_ahead(1) {
        parser.advance(1);
    }
    let name = parser.word()?;
    while parser.take("[") {
        parser.take_all(&QUALIFIERS);
        lengths.push(if parser.is_at(&["]"]) { None } else { Some(parser.expression()?) });
        parser.expect("]")?;
    }
    let shape = match lengths.pop() {
        Some(_) if !lengths.is_empty() => Shape::Table,
        Some(length) => Shape::Array(length),
        None if is_reference => Shape::Reference,
        None => Shape::Scalar,
    };
    if matches!(specifiers.type_name, TypeName::Unknown("bool" | "_Bool")) {
        return Err(Error::at(parser.line, "a graph has no truth values"));
    }
    let source = if parser.take("=") { Some(parser.expression()?) } else { None };
    if specifiers.is_array && source.as_ref().is_some_and(|source| source.variable().is_some()) {
        return Err(Error::at(parser.line, "C++ would copy this array, and Java would not; name the entries"));
    }
    Ok(Declaration { name, type_name: specifiers.type_name, shape, is_static: specifiers.is_static, source })
}
