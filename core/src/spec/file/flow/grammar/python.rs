//! The grammar of Python: a script, with at most one function.

use super::parser::{self, Parser};
use crate::Error;
use crate::spec::file::flow::syntax::{Action, Declaration, Expression, Form, Function, Program, Statement};
use crate::spec::file::functions::MODULES;
use crate::spec::file::language::Language;
use crate::spec::file::token::{self, Kind, Token};

pub fn program<'a>(tokens: &[Token<'a>]) -> Result<Program<'a>, Error> {
    let tokens = parser::joined_lines(tokens, Language::Python);
    let mut parser = Parser::new(&tokens, Language::Python)?;
    let mut program = Program::default();
    while let Some(indentation) = next_indentation(&mut parser) {
        if parser.is_at(&["def"]) {
            program.check_has_no_function(parser.next_line())?;
            program.function = Some(function(&mut parser, indentation)?);
        } else if parser.is_at(&["if"]) && parser.ahead(1) == "__name__" && program.function.is_some() {
            program.notes.push((parser.next_line(), "the block under `if __name__` is left out".into()));
            skip_main_block(&mut parser, indentation, &program)?;
        } else {
            program.statements.extend(line(&mut parser)?);
        }
    }
    Ok(program)
}

/// Goes to the next line that has code.
fn next_indentation(parser: &mut Parser) -> Option<usize> {
    parser.take_all(&["\n"]);
    parser.rest.first().map(|first| first.column)
}

/// It tries the function out, so it must not set anything that the function may read.
fn skip_main_block(parser: &mut Parser, indentation: usize, program: &Program) -> Result<(), Error> {
    let globals = program.statements.iter().flat_map(|statement| match &statement.action {
        Action::Assign { targets, .. } => &targets[..],
        _ => &[],
    });
    let globals: Vec<&str> = globals.filter_map(Expression::variable).collect();
    loop {
        let tokens = parser.rest_of_statement();
        let targets =
            &tokens[..token::outermost(tokens).filter(|(_, token)| token.assigns()).last().map_or(0, |(sign, _)| sign)];
        if let Some(name) = targets.iter().find(|token| token.is_any(&globals)) {
            return Err(Error::at(name.line, format!("{} gets another value under a condition", name.text)));
        }
        if !parser.take(";") && next_indentation(parser).is_none_or(|next| next <= indentation) {
            return Ok(());
        }
    }
}

/// Passes over an annotation, up to one of `ends`.
fn skip_annotation(parser: &mut Parser, ends: &[&str]) {
    while !parser.is_at(ends) && !parser.is_at(&["", "\n"]) {
        if !parser.rest[0].opens() || parser.bracketed().is_err() {
            parser.advance(1);
        }
    }
}

fn function<'a>(parser: &mut Parser<'_, 'a>, indentation: usize) -> Result<Function<'a>, Error> {
    parser.expect("def")?;
    let head = parser.line;
    parser.word()?;
    parser.expect("(")?;
    let mut parameters = Vec::new();
    while !parser.take(")") {
        let name = parser.word()?;
        if parser.take(":") {
            skip_annotation(parser, &[",", ")", "="]);
        }
        let default = if parser.take("=") { Some(parser.expression()?) } else { None };
        parameters.push(Declaration::untyped(name, default));
        parser.take(",");
    }
    if parser.take("->") {
        skip_annotation(parser, &[":"]);
    }
    parser.expect(":")?;
    let mut body = line(parser)?;
    while next_indentation(parser).is_some_and(|next| next > indentation) {
        if parser.is_at(&["def"]) {
            return Err(parser::second_function(parser.next_line(), head));
        }
        body.extend(line(parser)?);
    }
    Ok(Function { line: head, parameters, results: Vec::new(), body })
}

fn line<'a>(parser: &mut Parser<'_, 'a>) -> Result<Vec<Statement<'a>>, Error> {
    let mut statements = Vec::new();
    while !parser.is_at(&["", "\n"]) {
        statements.extend(statement(parser)?);
        parser.end_statement(&["\n", ";"])?;
        parser.take(";");
    }
    Ok(statements)
}

/// `None` for one that changes no value.
fn statement<'a>(parser: &mut Parser<'_, 'a>) -> Result<Option<Statement<'a>>, Error> {
    parser.refuse_control()?;
    let line = parser.next_line();
    if parser.is_at(&["import", "from"]) {
        return import(parser).map(|()| None);
    }
    if parser.rest[0].kind == Kind::Quoted || parser.is_at(&["pass"]) {
        parser.advance(1);
        return Ok(None);
    }
    if parser.is_at(&["r"]) && parser.rest.get(1).is_some_and(|next| next.kind == Kind::Quoted) {
        parser.advance(2);
        return Ok(None);
    }
    if parser.skips_onlooker()? {
        return Ok(None);
    }
    if parser.take("return") {
        return parser.returned(Parser::tuple).map(Some);
    }
    let action = match [1, 2, 3].map(|place| parser.ahead(place)) {
        [".", "append", "("] => {
            let list = Expression { line, form: Form::Name(parser.word()?) };
            parser.advance(3);
            let entry = parser.expression()?;
            parser.expect(")")?;
            Action::Append { list, entry }
        }
        [":", ..] => {
            let target = Expression { line, form: Form::Name(parser.word()?) };
            skip_annotation(parser, &["=", ";"]);
            parser.expect("=")?;
            Action::Assign { targets: vec![target], operator: None, source: parser.tuple()? }
        }
        _ => return parser.assignment(Parser::tuple).map(Some),
    };
    Ok(Some(Statement { line, action }))
}

/// The reader knows functions by their names, so an import must not give such a name to another function.
fn import(parser: &mut Parser) -> Result<(), Error> {
    let tokens = parser.rest_of_statement();
    let is_known = |module: &Token| module.is_any(&MODULES) || module.is_any(&["__future__", "typing", "scipy"]);
    let hides_a_name = match tokens {
        [from, module, names @ ..] if from.is("from") => !is_known(module) || names.iter().any(|token| token.is("as")),
        _ => tokens.windows(3).any(|run| run[1].is("as") && run[2].is_any(&MODULES) && !run[0].is_any(&MODULES)),
    };
    match hides_a_name {
        true => {
            Err(Error::at(tokens[0].line, format!("'{}' brings in names that may mean anything", token::shown(tokens))))
        }
        false => Ok(()),
    }
}
