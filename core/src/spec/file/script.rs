//! Goes through a file line by line, and sorts each into rows, assignments, and statements that change no matrix.

use super::assignment::{self, Assignment};
use super::dialect::Dialect;
use super::expression;
use super::scope::{FileRow, Scope, Variable};
use super::table;
use super::token::{self, Token};
use crate::Error;

const MAX_STATEMENTS: usize = 2000;
const CONTROL: [&str; 12] =
    ["if", "elif", "elseif", "else", "for", "parfor", "while", "do", "switch", "match", "try", "except"];
const BLOCK_ENDS: [&str; 7] = ["end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "until"];
/// These can set any variable.
const UNFORESEEABLE: [&str; 6] = ["eval", "evalc", "exec", "load", "run", "assignin"];
/// These only look at their arguments. In Python and C, any other function may change an array.
const ONLOOKERS: [&str; 11] =
    ["print", "pprint", "printf", "fprintf", "cout", "assert", "testing", "save", "savetxt", "plt", "display"];

/// A line that is neither a row nor an assignment.
pub struct Skipped {
    /// Why it is no row.
    pub error: Error,
    pub is_title: bool,
    /// Whether it is a title or a command, as opposed to a row or a part of a matrix that could not be read.
    pub is_harmless: bool,
}

/// All that a file holds.
pub struct Script<'t, 'a> {
    pub scope: Scope,
    /// Rows that belong to no variable, and the line that has the first.
    pub rows: Vec<FileRow>,
    pub first_row: &'t [Token<'a>],
    pub skipped: Vec<Skipped>,
    /// The variable that holds the result of the file's function, and that function's parameters.
    pub result: Option<&'a str>,
    pub parameters: Vec<&'a str>,
    blocks: Vec<Block>,
    /// For each open condition of C's preprocessor, whether it is more than the file's include guard.
    directives: Vec<bool>,
    has_returned: bool,
    statements: usize,
}

/// An open stretch of statements that may run any number of times.
struct Block {
    indentation: usize,
    /// For a message.
    kind: &'static str,
}

impl<'t, 'a> Script<'t, 'a> {
    pub fn run(lines: &[&'t [Token<'a>]], scope: Scope) -> Result<Script<'t, 'a>, Error> {
        let mut script = Script {
            scope,
            rows: Vec::new(),
            first_row: &[],
            skipped: Vec::new(),
            result: None,
            parameters: Vec::new(),
            blocks: Vec::new(),
            directives: Vec::new(),
            has_returned: false,
            statements: 0,
        };
        for line in lines {
            script.count(line)?;
            script.line(line)?;
        }
        Ok(script)
    }

    fn count(&mut self, tokens: &[Token]) -> Result<(), Error> {
        self.statements += 1;
        if self.statements.max(self.scope.variables.len()) > MAX_STATEMENTS {
            return Err(Error::at(
                tokens[0].line,
                format!("it has more than the limit of {MAX_STATEMENTS} statements or names"),
            ));
        }
        self.scope.check_work().map_err(|error| error.on_line(tokens[0].line))
    }

    fn line(&mut self, line: &'t [Token<'a>]) -> Result<(), Error> {
        let dialect = self.scope.dialect;
        if matches!(dialect, Dialect::Python | Dialect::Lists) {
            self.blocks.retain(|block| block.indentation < line[0].column);
        }
        let equals = token::outermost(line).find(|(_, token)| token.assigns()).map(|(place, _)| place);
        let is_tuple =
            dialect == Dialect::Lists && line[equals.map_or(0, |place| place + 1)..].first().is_some_and(Token::opens);
        let has_brackets = is_tuple || line.iter().any(|token| token.is_any(&["[", "{"]));
        if !has_brackets && dialect != Dialect::C && dialect != Dialect::Latex {
            // A label may stand before the first row: "T = 1 1 1 1".
            let cells = if equals == Some(1) && line[1].is("=") { &line[2..] } else { line };
            let rows = if cells.is_empty() { Ok(Vec::new()) } else { table::rows(cells, &self.scope) };
            let entries = cells.iter().filter(|token| token.is_number() || token.is_word()).count();
            let is_expression = || expression::evaluate(cells, line[0].line, &self.scope).is_ok();
            match rows {
                Ok(rows) if equals.is_none() && (entries > 1 || !cells[0].is_word()) => {
                    return self.add_rows(rows, line);
                }
                Ok(rows)
                    if equals.is_some()
                        && (cells.is_empty()
                            || rows.iter().all(|row| row.entries.len() >= 4)
                                && !is_expression()
                                && cells[0].is_number()) =>
                {
                    return self.add_rows(rows, line);
                }
                Err(error) if equals.is_none() && !self.is_keyword(line) => {
                    self.skip(line, error);
                    return Ok(());
                }
                _ => {}
            }
        }
        let has_statements_after_commas =
            dialect == Dialect::Matlab || (dialect == Dialect::C && !line.iter().any(|token| token.is("<")));
        let separates = |token: &Token| token.is(";") || (token.is(",") && has_statements_after_commas);
        for (index, statement) in
            token::split(line, separates).into_iter().filter(|tokens| !tokens.is_empty()).enumerate()
        {
            if index > 0 {
                self.count(statement)?;
            }
            self.statement(statement)?;
        }
        Ok(())
    }

    fn is_keyword(&self, line: &[Token]) -> bool {
        let is_keyword = |token: &Token| {
            token.is_any(&CONTROL) || token.is_any(&BLOCK_ENDS) || token.is_any(&["function", "def", "return"])
        };
        token::split(line, |token| token.is_any(&[",", ";"])).iter().any(|part| part.first().is_some_and(is_keyword))
    }

    fn add_rows(&mut self, rows: Vec<FileRow>, line: &'t [Token<'a>]) -> Result<(), Error> {
        if self.rows.is_empty() {
            self.first_row = line;
        }
        self.rows.extend(rows);
        Ok(())
    }

    fn statement(&mut self, tokens: &'t [Token<'a>]) -> Result<(), Error> {
        let first = &tokens[0];
        let equals = token::outermost(tokens).find(|(_, token)| token.assigns()).map(|(place, _)| place);
        if first.is_any(&CONTROL) || first.is_any(&BLOCK_ENDS) || first.is_any(&["function", "def", "return"]) {
            // Among plain rows such a line is a mistake.
            let error = Error::at(first.line, format!("'{}' is not a number", first.text));
            self.skipped.push(Skipped { error, is_title: table::is_title(tokens), is_harmless: true });
        }
        match (first.text, equals) {
            ("#", _) => self.directive(tokens),
            ("function" | "def", _) => self.function(tokens, equals),
            ("return", _) => self.returned(tokens)?,
            (word, _) if CONTROL.contains(&word) => self.control(tokens),
            (word, None) if BLOCK_ENDS.contains(&word) => drop(self.blocks.pop()),
            (_, Some(place)) => self.assign(&tokens[..place], tokens[place].text, &tokens[place + 1..], first.line)?,
            (_, None) => self.bare(tokens)?,
        }
        Ok(())
    }

    fn assign(
        &mut self,
        target: &[Token<'a>],
        operator: &'a str,
        source: &[Token<'a>],
        line: usize,
    ) -> Result<(), Error> {
        // C lets nothing change what is declared const, wherever that is.
        let is_constant = target.iter().any(|token| token.is("const"));
        let within = self.blocks.last().filter(|_| !is_constant).map(|block| block.kind);
        // A declaration that never runs leaves a second matrix or an unknown name, and is refused for that.
        let is_declaration = target.get(1).is_some_and(Token::is_word);
        let unsure = [
            (self.directives.contains(&true), "a condition of the preprocessor"),
            (self.has_returned, "a line after a return"),
        ];
        let within = within.or(unsure.into_iter().find(|(holds, _)| *holds && !is_declaration).map(|(_, kind)| kind));
        Assignment { target, operator, source, line, within }.run(&mut self.scope)
    }

    /// A macro is pasted in as text, so only one that is a single value or in brackets means what it evaluates to.
    fn directive(&mut self, tokens: &[Token<'a>]) {
        match tokens.get(1).map(|word| word.text) {
            Some(word @ ("if" | "ifdef" | "ifndef")) => self.directives.push(word != "ifndef" || self.statements > 1),
            Some("endif") => drop(self.directives.pop()),
            _ => {}
        }
        let [_, define, name, body @ ..] = tokens else { return };
        if !define.is("define") {
            return;
        }
        let is_single = token::outermost(body)
            .skip(1)
            .all(|(_, token)| token.is_number() || token.is_word() || token.opens() || token.closes());
        let value = match self.scope.get(name.text) {
            Some(old) => {
                Err(Error::at(name.line, format!("{} was given another value on line {}", name.text, old.line)))
            }
            None if is_single => expression::evaluate(body, name.line, &self.scope),
            None => Err(Error::at(name.line, format!("put the value of {} in brackets", name.text))),
        };
        self.scope.set(Variable::new(name.text, name.line, value));
    }

    fn function(&mut self, tokens: &[Token<'a>], equals: Option<usize>) {
        // A function that follows the matrix may or may not be called.
        if self.scope.variables.iter().any(|variable| variable.is_spelled_out) {
            self.blocks.push(Block { indentation: tokens[0].column, kind: "a function that follows the matrix" });
            return;
        }
        let is_python = tokens[0].is("def");
        self.result =
            tokens[1..].iter().find(|token| token.is_word() && (is_python || equals.is_some())).map(|token| token.text);
        let list = tokens.iter().position(|token| token.is("(")).map_or(&[][..], |open| &tokens[open..]);
        self.parameters = list
            .windows(2)
            .filter(|pair| pair[0].is_any(&["(", ","]) && pair[1].is_word())
            .map(|pair| pair[1].text)
            .take(64)
            .collect();
        for name in &self.parameters {
            let error = Error::at(tokens[0].line, format!("{name} is a parameter, and the file gives it no value"));
            self.scope.set(Variable::new(name, tokens[0].line, Err(error)));
        }
    }

    /// In Python, the function's own name stands for the first thing that it returns.
    fn returned(&mut self, tokens: &[Token<'a>]) -> Result<(), Error> {
        let source = token::split(&tokens[1..], |token| token.is(","))[0];
        self.has_returned |= self.scope.dialect != Dialect::Python && self.blocks.is_empty();
        match self.result {
            Some(name)
                if self.scope.dialect == Dialect::Python
                    && (self.blocks.is_empty() || self.scope.get(name).is_none()) =>
            {
                self.assign(&[Token { text: name, ..tokens[0] }], "=", source, tokens[0].line)
            }
            _ => Ok(()),
        }
    }

    /// C's blocks are not followed: after its first loop or condition, every assignment counts as being in one.
    fn control(&mut self, tokens: &[Token<'a>]) {
        let continues_block = self.scope.dialect == Dialect::Matlab && tokens[0].is_any(&["else", "elseif"]);
        let is_title = table::is_title(tokens) && tokens.len() > 3 && tokens.iter().all(Token::is_word);
        if !continues_block && !is_title && !tokens.iter().any(|token| token.is("__name__")) {
            self.blocks.push(Block { indentation: tokens[0].column, kind: "a loop or a condition" });
        }
        // The body can follow on the same line, and a loop over rows can change them through its own variable.
        let is_over_array = tokens.iter().any(|token| token.is("in")) && !tokens.iter().any(|token| token.is("range"));
        let end = if is_over_array { Some(tokens.len()) } else { tokens.iter().rposition(Token::assigns) };
        if let Some(end) = end {
            let is_header = self.scope.dialect == Dialect::Matlab && end == 2;
            let changed = &tokens[..end];
            for name in changed.iter().filter(|token| token.is_word()).take(64) {
                let is_array = self.scope.get(name.text).is_some_and(Variable::is_array);
                if is_array
                    || is_header
                    || (self.scope.get(name.text).is_some() && !is_over_array && self.scope.dialect != Dialect::C)
                {
                    self.make_unknown(name.text, tokens[0].line, "may be changed in this loop or condition");
                }
            }
        }
    }

    fn make_unknown(&mut self, name: &str, line: usize, why: &str) {
        if let Some(variable) = self.scope.get_mut(name).filter(|variable| !variable.is_constant) {
            variable.is_spelled_out |= variable.is_array();
            variable.value = Err(Error::at(line, format!("{name} {why}, which is not supported")));
        }
    }

    /// A statement that assigns nothing: a matrix without a name, a row in brackets, or a command.
    fn bare(&mut self, tokens: &'t [Token<'a>]) -> Result<(), Error> {
        let line = tokens[0].line;
        let only_shows = assignment::mentioned(tokens, &self.scope).iter().any(|variable| variable.is_array());
        let parts = token::split(tokens, |token| token.is(","));
        let values =
            parts.iter().filter(|part| !part.is_empty()).map(|part| expression::evaluate(part, line, &self.scope));
        match values.collect::<Result<Vec<super::value::Value>, Error>>() {
            Err(error) => self.skip(tokens, error),
            Ok(_) if only_shows && self.scope.dialect == Dialect::C => {
                self.skip(tokens, Error::at(line, "it is a call"))
            }
            Ok(_) if only_shows && tokens[0].is_word() => {}
            Ok(values) => {
                for value in values.into_iter().filter(|value| !value.is_scalar() || !tokens[0].is_word()) {
                    if value.shape().0 == 1 {
                        self.add_rows(vec![FileRow { line, entries: value.matrix.entries().to_vec() }], &[])?;
                    } else {
                        let name = format!("the matrix on line {line}, no. {}", self.scope.variables.len());
                        self.scope.set(Variable { is_spelled_out: true, ..Variable::new(&name, line, Ok(value)) });
                    }
                }
            }
        }
        Ok(())
    }

    fn skip(&mut self, tokens: &[Token], error: Error) {
        let is_title = table::is_title(tokens);
        let outside: Vec<&Token> = token::outermost(tokens).map(|(_, token)| token).collect();
        let is_command = tokens[0].is_word() && outside.iter().filter(|token| token.is_number()).count() < 4;
        let is_harmless = is_title || (is_command && !assignment::spells_out_a_row(tokens));
        self.skipped.push(Skipped { error, is_title, is_harmless });

        let may_change_arguments =
            self.scope.dialect.has_nested_rows() && !tokens.iter().any(|token| token.is_any(&ONLOOKERS));
        let changed: Vec<&Variable> = if tokens[0].is_any(&UNFORESEEABLE) {
            self.scope.variables.iter().collect()
        } else if may_change_arguments {
            assignment::mentioned(tokens, &self.scope)
        } else {
            Vec::new()
        };
        let names: Vec<String> =
            changed.into_iter().filter(|variable| variable.is_array()).map(|variable| variable.name.clone()).collect();
        for name in names {
            self.make_unknown(&name, tokens[0].line, &format!("may be changed by '{}'", token::shown(tokens)));
        }
    }
}
