//! C's types, where a declaration or a cast names them.

use super::parser::Parser;
use crate::Error;
use crate::spec::file::flow::name::Name;
use crate::spec::file::flow::syntax::TypeName;
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;
use crate::spec::file::token::Kind;

/// These say nothing of the values.
pub const QUALIFIERS: [&str; 14] = [
    "const",
    "constexpr",
    "static",
    "inline",
    "__inline",
    "extern",
    "register",
    "volatile",
    "restrict",
    "__restrict",
    "__restrict__",
    "public",
    "private",
    "final",
];
const KEYWORDS: [&str; 10] = ["void", "auto", "char", "short", "int", "long", "float", "double", "signed", "unsigned"];

/// All that stands before the names of a declaration.
pub struct Specifiers<'a> {
    pub type_name: TypeName<'a>,
    pub is_static: bool,
    /// As in Java's `int[]` and C++'s `std::array<int, 8>`.
    pub is_array: bool,
}

fn of_keywords<'a>(words: &[&str]) -> TypeName<'a> {
    let has = |word: &str| words.contains(&word);
    let bits = [("char", 8), ("short", 16), ("long", 64)].into_iter().find(|(word, _)| has(word));
    match bits.map_or(32, |(_, bits)| bits) {
        _ if has("auto") || has("void") => TypeName::OfItsValue,
        _ if has("float") || has("double") => TypeName::Known(Type::Real),
        bits => TypeName::Known(Type::Integer { bits, is_signed: !has("unsigned") }),
    }
}

impl<'a> Parser<'_, 'a> {
    fn is_surely_type(&self, word: &str) -> bool {
        let is_standard = word.ends_with("_t") && Type::named(word).is_some();
        KEYWORDS.contains(&word) || QUALIFIERS.contains(&word) || is_standard || self.types.contains_key(word)
    }

    /// Whether the next word stands where only a type can. But `x1 x2;` has lost its equals sign.
    fn is_at_other_type(&self) -> bool {
        let is_wire =
            matches!(Name::of(self.ahead(0)), Name::Numbered(_, number) if ![8, 16, 32, 64].contains(&number));
        let before_name = match self.ahead(1) {
            "*" | "&" => self.is_word_ahead(2) || [",", ")"].contains(&self.ahead(2)),
            "[" => self.ahead(2) == "]",
            "::" | "<" => true,
            _ => self.is_word_ahead(1),
        };
        self.is_word_ahead(0) && !is_wire && before_name
    }

    pub fn is_at_declaration(&self) -> bool {
        self.is_surely_type(self.ahead(0)) || self.is_at_other_type()
    }

    fn named_type(&self, word: &'a str) -> TypeName<'a> {
        let known = self.types.get(word).copied().or_else(|| Type::named(word).map(TypeName::Known));
        known.unwrap_or(TypeName::Unknown(word))
    }

    /// Also in a cast, where no name follows. Before a function's name stand any words, such as a macro for `inline`.
    pub fn specifiers(&mut self) -> Result<Specifiers<'a>, Error> {
        let mut keywords = Vec::new();
        let mut other: Option<TypeName> = None;
        let (mut is_static, mut is_array) = (false, false);
        loop {
            let has_type = other.is_some() || !keywords.is_empty();
            if self.is_at(&["std"]) && self.ahead(1) == "::" {
                self.advance(2);
            } else if self.is_at(&QUALIFIERS) {
                is_static |= self.word()? == "static";
            } else if self.is_at(&KEYWORDS) {
                keywords.push(self.word()?);
            } else if self.is_at(&["array", "vector"]) && self.ahead(1) == "<" {
                self.advance(2);
                (other, is_array) = (Some(self.nested(Self::specifiers)?.type_name), true);
                if self.take(",") {
                    self.advance(1);
                }
                self.expect(">")?;
            } else if self.is_word_ahead(0) && (!has_type || (self.is_word_ahead(1) && self.ahead(2) == "(")) {
                let word = self.word()?;
                other = Some(self.named_type(word));
            } else if self.is_at(&["["]) && self.ahead(1) == "]" && !is_array {
                self.advance(2);
                is_array = true;
            } else if has_type {
                let type_name = other.filter(|_| keywords.is_empty()).unwrap_or_else(|| of_keywords(&keywords));
                return Ok(Specifiers { type_name, is_static, is_array });
            } else {
                return Err(self.unexpected());
            }
        }
    }

    /// `(int)` or `static_cast<int>`, if one is next.
    pub fn cast(&mut self) -> Result<Option<TypeName<'a>>, Error> {
        let is_before_value =
            self.rest.get(3).is_some_and(|next| next.is("(") || matches!(next.kind, Kind::Word | Kind::Number(_)));
        let names_other_type = self.is_word_ahead(1) && self.ahead(2) == ")" && is_before_value && !self.is_in_row;
        let (length, close) = match [self.ahead(0), self.ahead(1)] {
            _ if !matches!(self.language, Language::C | Language::Plain) => return Ok(None),
            ["static_cast", "<"] => (2, ">"),
            ["(", word] if (self.is_surely_type(word) && self.ahead(2) != "(") || names_other_type => (1, ")"),
            _ => return Ok(None),
        };
        self.advance(length);
        let type_name = self.specifiers()?.type_name;
        self.expect(close).map(|()| Some(type_name))
    }
}
