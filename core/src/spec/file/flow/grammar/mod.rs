//! One grammar for each language. Each names all that it accepts, and refuses the rest with its line.

pub mod c;
mod c_types;
mod expression;
pub mod lexer;
mod literal;
pub mod matlab;
mod parser;
pub mod plain;
mod preprocessor;
pub mod python;
pub mod verilog;
