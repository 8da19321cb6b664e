//! Which names of a flow are its inputs and its outputs, and which wires nothing uses.
//!
//! The inputs are the numbered names that are read before they are set. The outputs are `y0`... where the inputs are
//! `x0`...; else they are the numbered names that need the most of the flow.

use super::name::{Family, Name};
use super::statements::Assignment;
use crate::spec::file::fault::Fault;
use crate::spec::file::token::{Kind, Numbering, Token};
use crate::transform::SIZES;
use std::collections::{BTreeSet, HashMap, HashSet};

const X: Family = Family { stem: "x", numbering: Numbering::Suffix };
const Y: Family = Family { stem: "y", numbering: Numbering::Suffix };
/// A file gives its size by this wire, if no output reads the last inputs.
const SIZE_MARK: Name = Name::Plain("unused");
const NAMES_SHOWN: usize = 12;

/// Whether two sums or more are like `x[0] + x[7]`. A script that gives its inputs test values still has these.
pub fn has_butterflies(tokens: &[Token]) -> bool {
    let is_butterfly = |sum: &&[Token]| {
        let [left, right] = [&sum[0], &sum[2]].map(|operand| Name::of(operand).and_then(Name::family));
        sum[1].is_any(&["+", "-"]) && left.is_some() && left == right
    };
    tokens.windows(3).filter(is_butterfly).nth(1).is_some()
}

/// A rough look at a text that may be no flow at all: it reads `x0`, or the first three of other numbered names, unset.
pub fn has_inputs(tokens: &[Token]) -> bool {
    let mut assigned: HashSet<&str> = HashSet::new();
    let mut unset: HashMap<Family, BTreeSet<usize>> = HashMap::new();
    for statement in tokens.split(|token| token.kind == Kind::LineEnd || token.is(";")) {
        let Some(sign) = statement.iter().position(Token::assigns) else { continue };
        let (target, source) = statement.split_at(sign);
        for token in source.iter().filter(|token| !assigned.contains(token.text)) {
            if let Some(Name::Numbered(family, index)) = Name::of(token) {
                unset.entry(family).or_default().insert(index);
            }
        }
        // A flow may work in place, so neither `x[0] = ...` nor `x = double(x)` defines x.
        let is_whole = |token: &&Token| token.is_word() || source.iter().any(|token| token.is("{"));
        let is_new = |token: &&Token| source.iter().all(|other| other.text != token.text);
        assigned.extend(target.last().filter(is_whole).filter(is_new).map(|token| token.text));
    }
    unset.iter().any(|(family, indices)| *family == X || indices.range(..=4).count() >= 3)
}

pub struct Ports<'a> {
    pub inputs: Vec<Name<'a>>,
    pub outputs: Vec<Name<'a>>,
}

/// Each name that is read before it is set, with its line.
fn unset<'a>(assignments: &[Assignment<'_, 'a>]) -> Vec<(Name<'a>, usize)> {
    let mut assigned: HashSet<Name> = HashSet::new();
    let mut unset = Vec::new();
    for assignment in assignments {
        unset.extend(assignment.reads().filter(|name| !assigned.contains(name)).map(|name| (name, assignment.line)));
        assigned.insert(assignment.target);
    }
    unset
}

/// The assignments that these outputs do not depend on. Constants are not among them.
fn needless<'s, 't, 'a>(assignments: &'s [Assignment<'t, 'a>], outputs: &[Name<'a>]) -> Vec<&'s Assignment<'t, 'a>> {
    let mut needed: HashSet<Name> = outputs.iter().copied().chain([SIZE_MARK]).collect();
    let mut needless = Vec::new();
    for assignment in assignments.iter().rev() {
        if needed.remove(&assignment.target) {
            needed.extend(assignment.reads());
        } else if assignment.reads().next().is_some() {
            needless.push(assignment);
        }
    }
    needless.reverse();
    needless
}

fn members<'a>(family: Family, assignments: &[Assignment<'_, 'a>]) -> Vec<Name<'a>> {
    assignments.iter().map(|assignment| assignment.target).filter(|name| name.family() == Some(family)).collect()
}

/// The last of the families that leave the fewest wires unused.
fn output_family<'a>(assignments: &[Assignment<'_, 'a>], inputs: Family) -> Option<Family<'a>> {
    let mut seen = HashSet::new();
    let families = assignments.iter().rev().filter_map(|assignment| assignment.target.family());
    let families: Vec<Family> = families.filter(|&family| seen.insert(family)).collect();
    let has_arrays = families.iter().any(|family| family.numbering != Numbering::Suffix);
    if inputs == X && !has_arrays && families.contains(&Y) {
        return Some(Y);
    }
    families.into_iter().min_by_key(|&family| needless(assignments, &members(family, assignments)).len())
}

impl<'a> Ports<'a> {
    pub fn find(assignments: &[Assignment<'_, 'a>]) -> Result<Ports<'a>, Fault> {
        let last_line = assignments.last().map_or(1, |last| last.line);
        let unset = unset(assignments);
        let families = || unset.iter().filter_map(|(name, _)| name.family());
        let input = families().find(|&family| family == X).or(families().next());
        let input = input.ok_or_else(|| {
            Fault::new(1, "no input is read; name them x0, x1 and so on, and delete any line that gives them values")
        })?;
        let output = output_family(assignments, input)
            .ok_or_else(|| Fault::new(last_line, "no output is assigned; name them y0, y1 and so on"))?;
        let read: Vec<(usize, usize)> =
            unset.iter().filter_map(|(name, line)| Some((name.index_in(input)?, *line))).collect();
        let set: BTreeSet<usize> = assignments.iter().filter_map(|one| one.target.index_in(output)).collect();

        // MATLAB counts from 1, and so do some papers.
        let reads_zero = read.iter().any(|&(index, _)| index == 0);
        let has_zero = reads_zero || set.contains(&0);
        let first_output = usize::from(output.numbering != Numbering::Square && !has_zero);
        let first_input = usize::from(match input.numbering {
            Numbering::Square => false,
            Numbering::Round => !reads_zero,
            Numbering::Suffix => !has_zero,
        });

        let (highest, line) = read.iter().copied().max().unwrap_or((first_input, 1));
        let size = SIZES.into_iter().find(|&size| size > highest - first_input).ok_or_else(|| {
            let [name, last] = [highest, first_input + 31].map(|index| Name::Numbered(input, index));
            Fault::new(line, format!("{name} is no input: the last is {last}"))
        })?;
        let inputs: Vec<Name> = (first_input..first_input + size).map(|index| Name::Numbered(input, index)).collect();
        if output == input && input != X {
            return Ok(Ports { outputs: inputs.clone(), inputs });
        }
        let rows = first_output..first_output + set.len();
        if let Some(missing) = rows.clone().find(|row| !set.contains(row)) {
            let [missing, first, second] = [missing, rows.start, rows.start + 1].map(|row| Name::Numbered(output, row));
            let cause =
                format!("{missing} is never assigned; the outputs are {first}, {second} and so on, without a gap");
            return Err(Fault::new(last_line, cause));
        }
        Ok(Ports { inputs, outputs: rows.map(|row| Name::Numbered(output, row)).collect() })
    }

    /// What was taken for the ports, unless they have the usual names.
    pub fn describe(&self) -> Option<String> {
        let range = |names: &[Name]| format!("{} to {}", names[0], names[names.len() - 1]);
        let is_usual = self.inputs[0] == Name::Numbered(X, 0) && self.outputs[0] == Name::Numbered(Y, 0);
        (!is_usual).then(|| format!("the inputs are {}, and the outputs {}", range(&self.inputs), range(&self.outputs)))
    }

    /// A wire that nothing uses is often an output with a slip in its name.
    pub fn unused(&self, assignments: &[Assignment<'_, 'a>]) -> Vec<String> {
        let listed = |names: Vec<String>| {
            let more = names.len().saturating_sub(NAMES_SHOWN);
            let more = if more > 0 { format!(" and {more} more") } else { String::new() };
            (!names.is_empty()).then(|| names[..names.len().min(NAMES_SHOWN)].join(", ") + &more)
        };
        let wires =
            needless(assignments, &self.outputs).into_iter().map(|one| format!("{} (line {})", one.target, one.line));
        let outputs = format!("{} to {}", self.outputs[0], self.outputs[self.outputs.len() - 1]);
        let wires =
            listed(wires.collect()).map(|wires| format!("no output uses {wires}. Are the outputs really {outputs}?"));

        let read: HashSet<Name> = unset(assignments).into_iter().map(|(name, _)| name).collect();
        let is_marked = assignments.iter().any(|assignment| assignment.target == SIZE_MARK);
        let unread = self.inputs.iter().filter(|name| !is_marked && !read.contains(name));
        let inputs = listed(unread.map(Name::to_string).collect())
            .map(|inputs| format!("of its {} inputs, it never reads {inputs}", self.inputs.len()));
        wires.into_iter().chain(inputs).collect()
    }
}
