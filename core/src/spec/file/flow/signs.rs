//! What a glance at the tokens shows, before they are parsed or where they cannot be.

use super::grammar::lexer;
use super::name::{Family, Name, Numbering};
use super::ports::X;
use crate::spec::file::language::Language;
use crate::spec::file::token::{Gap, Kind, Token};
use std::collections::{HashMap, HashSet};

/// No index is longer, in tokens: `2 * stride + i`.
const LONGEST_INDEX: usize = 5;

/// The names in indices such as `[2*stride]`.
pub fn stride_names<'a>(tokens: &[Token<'a>]) -> Vec<&'a str> {
    let name = |run: &[Token<'a>]| match run {
        [open, name, times, number, close] | [open, number, times, name, close]
            if name.is_word() && number.is_number() =>
        {
            (open.opens() && times.is("*") && close.closes()).then_some(name.text)
        }
        _ => None,
    };
    let names: HashSet<&str> = tokens.windows(5).filter_map(name).collect();
    names.into_iter().collect()
}

/// In a plain graph, a list counts from 0 if any index has square brackets, or the list has braces.
pub fn list_numbering(tokens: &[Token]) -> Numbering {
    let is_from_zero =
        |pair: &[Token]| pair[1].is("{") || (pair[0].is_word() && pair[1].is("[") && pair[1].gap == Gap::None);
    if tokens.windows(2).any(is_from_zero) { Numbering::Square } else { Numbering::Round }
}

/// The tokens of the statement's operands and signs, with each index taken off. An operand has its family, if any.
fn operands<'t, 'a>(mut rest: &'t [Token<'a>]) -> Vec<(&'t Token<'a>, Option<Family<'a>>)> {
    let mut operands = Vec::new();
    while let [first, after @ ..] = rest {
        let index_end = after.iter().take(LONGEST_INDEX + 2).position(Token::closes);
        let numbering = match after.first().map(|next| next.text).filter(|_| first.is_word() && index_end.is_some()) {
            Some("[") => Some(Numbering::Square),
            Some("(")
                if after[1..]
                    .iter()
                    .take(index_end.unwrap_or(0))
                    .any(|token| token.is_number() || token.text.len() == 1) =>
            {
                Some(Numbering::Round)
            }
            _ => None,
        };
        let indexed = numbering.map(|numbering| Family { stem: first.text, numbering });
        operands.push((first, indexed.or(Name::of(first.text).family().filter(|_| first.is_word()))));
        rest = if indexed.is_some() { &after[index_end.unwrap_or(0) + 1..] } else { after };
    }
    operands
}

fn statements<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    tokens.split(|token| token.kind == Kind::LineEnd || token.is(";"))
}

/// The signs in sums such as `x[0] + x[7]`, `a - d` and `s0 - s1`. `are_alike` chooses among them by their operands.
fn sums<'a>(statement: &[Token<'a>], are_alike: fn(Option<Family>, Option<Family>) -> bool) -> Vec<&'a str> {
    let operands = operands(statement);
    let is_sum = |run: &&[(&Token, Option<Family>)]| {
        run[0].0.is_word() && run[1].0.is_any(&["+", "-"]) && run[2].0.is_word() && are_alike(run[0].1, run[2].1)
    };
    operands.windows(3).filter(is_sum).map(|run| run[1].0.text).collect()
}

/// Whether it reads `x0`, or three numbered names of another kind, without having set them.
fn has_inputs(tokens: &[Token]) -> bool {
    let mut assigned: HashSet<&str> = HashSet::new();
    let mut unset: HashMap<&str, usize> = HashMap::new();
    for statement in statements(tokens) {
        let Some(sign) = statement.iter().position(Token::assigns) else { continue };
        let (target, source) = statement.split_at(sign);
        for (token, family) in operands(source).into_iter().filter(|(token, _)| !assigned.contains(token.text)) {
            match family {
                Some(X) => return true,
                Some(family) if family.numbering != Numbering::Round && !token.text.ends_with("_t") => {
                    *unset.entry(family.stem).or_default() += 1
                }
                _ => {}
            }
        }
        assigned.extend(target.iter().filter(|token| token.is_word()).map(|token| token.text));
    }
    unset.values().any(|&count| count >= 3)
}

/// Whether a text that cannot be read was meant as a flow, and not as a matrix. It decides only which error is shown.
pub fn is_likely(text: &str, language: Language) -> bool {
    let Ok(tokens) = lexer::tokenize(text, language) else { return false };
    let butterflies =
        statements(&tokens).flat_map(|statement| sums(statement, |left, right| left.is_some() && left == right));
    language == Language::Verilog || butterflies.count() > 1 || has_inputs(&tokens) || is_beside(text, language, &[])
}

/// Whether the statements that have nothing to do with the matrix of these names add and subtract as a flow does.
pub fn is_beside(text: &str, language: Language, matrix_names: &[String]) -> bool {
    let Ok(tokens) = lexer::tokenize(text, language) else { return false };
    let is_of_matrix = |token: &Token| matrix_names.iter().any(|name| token.is(name));
    let computes = |statement: &&[Token]| statement.iter().any(|token| token.assigns() || token.is("return"));
    let others = statements(&tokens).filter(computes).filter(|statement| !statement.iter().any(is_of_matrix));
    let signs: Vec<&str> =
        others.flat_map(|statement| sums(statement, |left, right| left.is_some() == right.is_some())).collect();
    let has_loop = tokens.iter().any(|token| token.is("for"));
    signs.len() >= if has_loop { 2 } else { 4 } && signs.contains(&"+") && signs.contains(&"-")
}
