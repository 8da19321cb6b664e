//! The grammar of a graph file: assignments, with line ends, semicolons or commas between them.

use super::parser::{self, Parser};
use crate::Error;
use crate::spec::file::flow::syntax::Program;
use crate::spec::file::language::Language;
use crate::spec::file::token::{self, Token};

pub fn program<'a>(tokens: &[Token<'a>]) -> Result<Program<'a>, Error> {
    let tokens = parser::joined_lines(tokens, Language::Plain);
    let mut parser = Parser::new(&tokens, Language::Plain)?;
    let mut program = Program::default();
    loop {
        parser.take_all(&["\n", ";", ","]);
        if parser.rest.is_empty() {
            return Ok(program);
        }
        parser.refuse_control()?;
        let first_sign = token::outermost(parser.rest).find(|(_, token)| token.assigns() || token.is(","));
        let statement = if parser.is_at_keyword(&["return"]) {
            parser.advance(1);
            parser.returned(Parser::tuple)?
        } else if first_sign.is_some_and(|(_, sign)| sign.is(",")) {
            parser.assignment(Parser::tuple)?
        } else {
            parser.assignment(Parser::expression)?
        };
        program.statements.push(statement);
        parser.end_statement(&["\n", ";", ","])?;
    }
}
