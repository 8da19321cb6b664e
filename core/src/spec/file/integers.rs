//! MATLAB rounds every result that has an integer among its operands. Such a rounding is refused, and not copied.

use super::functions;
use super::scope::Scope;
use super::token::Token;
use super::value::Value;
use crate::Error;
use std::collections::BTreeSet;

/// Whether the tokens hold an integer type, or a variable of one, outside `double(...)` and `single(...)`.
pub fn are_among(tokens: &[Token], scope: &Scope) -> bool {
    if !scope.has_integer_type || tokens.len() < 3 && !tokens.iter().any(Token::is_word) {
        return false;
    }
    let typed = scope.variables.iter().filter(|variable| variable.has_integer_type);
    let typed: BTreeSet<&str> = typed.map(|variable| variable.name.as_str()).collect();
    let mut depth = 0usize;
    let mut converted_from = None;
    tokens.iter().filter(|token| !token.is_number()).any(|token| {
        depth = token.depth_after(depth);
        if converted_from.is_some() {
            converted_from = converted_from.filter(|&outer| depth > outer);
            return false;
        }
        converted_from = token.is_any(&["double", "single"]).then_some(depth);
        let is_conversion = token.text.contains("int") && functions::is_type(token.text);
        is_conversion || typed.contains(token.text)
    })
}

pub fn checked(value: Value, has_integer_type: bool, line: usize) -> Result<Value, Error> {
    if has_integer_type && !value.is_whole() {
        return Err(Error::at(line, "MATLAB would round these fractions, since the type is an integer; use double()"));
    }
    Ok(value)
}
