//! What a parsed flow computes, by the rules of its language.
//!
//! `interpreter` runs a program and `nets` connects a Verilog module. Both do their `arithmetic` on a `circuit`, in
//! which a name that is read before it is set becomes an input.

mod arithmetic;
mod arrays;
mod calls;
pub mod circuit;
mod entries;
mod expressions;
pub mod interpreter;
pub mod nets;
mod results;
mod variables;
mod verilog_words;
