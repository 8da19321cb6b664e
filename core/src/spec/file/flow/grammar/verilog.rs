//! The grammar of Verilog and SystemVerilog: one module of declarations and continuous assignments.

use super::parser::Parser;
use crate::Error;
use crate::spec::file::flow::syntax::{Action, Expression, Form, Module, Net, Role};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;
use crate::spec::file::token::{Kind, Token};

const DECLARING: [&str; 7] = ["input", "output", "wire", "reg", "logic", "parameter", "localparam"];

/// Without line ends, and without the directives that change no value.
fn code<'a>(tokens: &[Token<'a>]) -> Result<Vec<Token<'a>>, Error> {
    let mut code = Vec::new();
    for line in tokens.split(|token| token.kind == Kind::LineEnd) {
        match (line, line.iter().position(|token| token.is("`"))) {
            (_, None) => code.extend(line),
            ([_, word, ..], Some(0)) if word.is_any(&["timescale", "default_nettype"]) => {}
            (_, Some(place)) => {
                let word = line.get(place + 1).map_or("", |word| word.text);
                let advice = "keep only the lines that count, and write a constant as a parameter";
                return Err(Error::at(
                    line[place].line,
                    format!("the directive `{word:.40} is not followed; {advice}"),
                ));
            }
        }
    }
    Ok(code)
}

pub fn module<'a>(tokens: &[Token<'a>]) -> Result<Module<'a>, Error> {
    let tokens = code(tokens)?;
    let mut parser = Parser::new(&tokens, Language::Verilog)?;
    let mut module = Module { has_head: parser.take("module"), ..Module::default() };
    if module.has_head {
        head(&mut parser, &mut module)?;
    }
    while !parser.is_at(&["", "endmodule"]) {
        item(&mut parser, &mut module)?;
    }
    if parser.take("endmodule") && parser.take(":") {
        parser.word()?;
    }
    if parser.is_at(&["module"]) {
        return Err(parser.error("a second module begins here; keep only the forward transform"));
    }
    parser.end_statement(&[]).map(|()| module)
}

fn head<'a>(parser: &mut Parser<'_, 'a>, module: &mut Module<'a>) -> Result<(), Error> {
    parser.word()?;
    if parser.take("#") {
        parser.expect("(")?;
        while !parser.take(")") {
            declaration(parser, module, Role::Parameter)?;
        }
    }
    if parser.take("(") {
        while !parser.take(")") {
            if parser.is_at(&DECLARING) {
                declaration(parser, module, Role::Inner)?;
            } else {
                // The body declares this port.
                parser.word()?;
                parser.take(",");
            }
        }
    }
    parser.expect(";")
}

fn item<'a>(parser: &mut Parser<'_, 'a>, module: &mut Module<'a>) -> Result<(), Error> {
    parser.refuse_control()?;
    if parser.is_at(&["always", "always_comb", "always_ff", "initial", "function", "task", "genvar"]) {
        let advice = "Keep only the assignments of one 1-D pass, each as `assign a = b + c;`";
        return Err(parser.error(format!("a graph has no '{}'. {advice}", parser.ahead(0))));
    }
    if parser.is_at(&DECLARING) {
        declaration(parser, module, Role::Inner)?;
    } else if !parser.is_at(&[";"]) {
        parser.take("assign");
        loop {
            let statement = parser.assignment(Parser::expression)?;
            match statement.action {
                Action::Assign { mut targets, operator: None, source } if targets.len() == 1 => {
                    module.assignments.extend(targets.pop().map(|target| (target, source)));
                }
                _ => return Err(Error::at(statement.line, "Verilog gives each wire one value, with one '='")),
            }
            if !parser.take(",") {
                break;
            }
        }
    }
    parser.expect(";")
}

fn range<'a>(parser: &mut Parser<'_, 'a>) -> Result<Option<(Expression<'a>, Expression<'a>)>, Error> {
    if !parser.take("[") {
        return Ok(None);
    }
    let high = parser.expression()?;
    parser.expect(":")?;
    let low = parser.expression()?;
    parser.expect("]").map(|()| Some((high, low)))
}

/// With all its names, and the comma after the last of them if another declaration follows.
fn declaration<'a>(parser: &mut Parser<'_, 'a>, module: &mut Module<'a>, mut role: Role) -> Result<(), Error> {
    let (mut is_variable, mut is_signed, mut is_integer) = (false, false, false);
    loop {
        match parser.ahead(0) {
            "input" => role = Role::Input,
            "output" => role = Role::Output,
            "parameter" | "localparam" => role = Role::Parameter,
            "reg" | "logic" => is_variable = true,
            "signed" => is_signed = true,
            "integer" | "int" => (is_integer, is_signed, is_variable) = (true, true, true),
            "unsigned" => is_signed = false,
            "wire" => {}
            _ => break,
        }
        parser.advance(1);
    }
    let number = |value: f64| Expression { line: parser.line, form: Form::Number(value, Type::INT) };
    let bits = if is_integer { Some((number(31.0), number(0.0))) } else { range(parser)? };
    loop {
        let name = parser.word()?;
        let line = parser.line;
        let is_array = parser.is_at(&["["]) && parser.bracketed().map(|_| true)?;
        let mut value = if parser.take("=") { Some(parser.expression()?) } else { None };
        if let Some(source) = value.take_if(|_| role != Role::Parameter) {
            if is_variable {
                return Err(Error::at(line, format!("{name} gets this value only once, at the start; make it a wire")));
            }
            module.assignments.push((Expression { line, form: Form::Name(name) }, source));
        }
        module.nets.push(Net { line, name, role, is_signed, bits: bits.clone(), is_array, value });
        if !parser.take(",") || parser.is_at(&DECLARING) {
            return Ok(());
        }
    }
}
