//! The grammar of MATLAB and Octave: a script, or one function.

use super::parser::{self, Parser};
use crate::Error;
use crate::spec::file::flow::syntax::{Action, Declaration, Function, Program, Statement};
use crate::spec::file::language::Language;
use crate::spec::file::token::{Kind, Token};

const ENDS: [&str; 3] = ["\n", ";", ","];
/// These set up the session, and take words in place of arguments.
const COMMANDS: [&str; 5] = ["clc", "close", "format", "clear", "clearvars"];

pub fn program<'a>(tokens: &[Token<'a>]) -> Result<Program<'a>, Error> {
    let tokens = parser::joined_lines(tokens, Language::Matlab);
    let mut parser = Parser::new(&tokens, Language::Matlab)?;
    let mut program = Program { statements: statements(&mut parser)?, ..Program::default() };
    while parser.is_at(&["function"]) {
        program.check_has_no_function(parser.next_line())?;
        program.function = Some(function(&mut parser)?);
        parser.take_all(&ENDS);
    }
    // A function does not see the variables of the script above it.
    if let (Some(function), Some(statement)) = (&program.function, program.statements.first()) {
        let cause = format!("this is no part of the function of line {}; keep one of the two", function.line);
        return Err(Error::at(statement.line, cause));
    }
    parser.end_statement(&[]).map(|()| program)
}

/// Up to the start or the end of a function.
fn statements<'a>(parser: &mut Parser<'_, 'a>) -> Result<Vec<Statement<'a>>, Error> {
    let mut statements = Vec::new();
    loop {
        parser.take_all(&ENDS);
        if parser.is_at(&["", "function", "end", "endfunction"]) {
            return Ok(statements);
        }
        parser.refuse_control()?;
        let stands_alone = parser.rest[0].kind != Kind::Symbol && ["", "\n", ";", ","].contains(&parser.ahead(1));
        if parser.take("return") {
            statements.push(Statement { line: parser.line, action: Action::Return(None) });
        } else if parser.is_at(&COMMANDS) && (stands_alone || parser.is_word_ahead(1)) {
            if parser.ahead(0).starts_with("clear") && !statements.is_empty() {
                return Err(parser.error("this forgets what the lines above have set; delete them or it"));
            }
            while parser.is_word_ahead(0) {
                parser.advance(1);
            }
        } else if stands_alone && (parser.rest[0].is_number() || is_assigned(parser.ahead(0), &statements)) {
            // It only shows a value. An unknown name could be a script.
            parser.advance(1);
        } else if !parser.skips_onlooker()? {
            statements.push(parser.assignment(Parser::expression)?);
        }
        parser.end_statement(&ENDS)?;
    }
}

fn is_assigned(name: &str, statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match &statement.action {
        Action::Assign { targets, .. } => targets.iter().any(|target| target.variable() == Some(name)),
        _ => false,
    })
}

/// After the opening bracket.
fn names<'a>(parser: &mut Parser<'_, 'a>, close: &str) -> Result<Vec<&'a str>, Error> {
    let mut names = Vec::new();
    while !parser.take(close) {
        names.push(parser.word()?);
        parser.take(",");
    }
    Ok(names)
}

fn function<'a>(parser: &mut Parser<'_, 'a>) -> Result<Function<'a>, Error> {
    parser.expect("function")?;
    let line = parser.line;
    let results = match (parser.take("["), parser.ahead(1)) {
        (true, _) => names(parser, "]")?,
        (false, "=") => vec![parser.word()?],
        _ => Vec::new(),
    };
    parser.take("=");
    parser.word()?;
    let parameters = if parser.take("(") { names(parser, ")")? } else { Vec::new() };
    let parameters = parameters.into_iter().map(|name| Declaration::untyped(name, None)).collect();
    let body = statements(parser)?;
    if parser.is_at(&["end", "endfunction"]) {
        parser.advance(1);
    }
    Ok(Function { line, parameters, results, body })
}
