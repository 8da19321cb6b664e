//! Which values of a flow are its inputs and its outputs, and which wires nothing uses.
//!
//! The inputs are the numbered names that are read before they are set. The outputs are the result that the file
//! declares. Without one, they are `y0`... where the inputs are `x0`...; else the numbered names that need the most of
//! the flow.

use super::meaning::circuit::{Flow, Group, Operation, Quantity, Scalar, first_few};
use super::name::{Family, Name, Numbering};
use super::types::Type;
use crate::Error;
use crate::transform::SIZES;
use std::cmp::Reverse;

pub const X: Family = Family { stem: "x", numbering: Numbering::Suffix };
const Y: Family = Family { stem: "y", numbering: Numbering::Suffix };
/// A file gives its size by this wire, if no output reads the last inputs.
const SIZE_MARK: Name = Name::Plain("unused");
const NAMES_SHOWN: usize = 12;

pub struct Ports<'a> {
    pub inputs: Vec<Name<'a>>,
    pub outputs: Vec<(Name<'a>, Scalar)>,
    /// Whether the outputs were chosen among several groups of names.
    pub are_chosen: bool,
}

/// For each step, whether one of these values depends on it.
fn needed(flow: &Flow, values: impl IntoIterator<Item = Scalar>) -> Vec<bool> {
    let steps = &flow.circuit.steps;
    let mut is_needed: Vec<bool> =
        steps.iter().map(|step| matches!(step.operation, Operation::Named(_, SIZE_MARK))).collect();
    for value in values {
        if let Quantity::Wire(wire) = value.quantity {
            is_needed[wire] = true;
        }
    }
    for place in (0..steps.len()).rev() {
        if is_needed[place] {
            steps[place].operation.operands().into_iter().for_each(|operand| is_needed[operand] = true);
        }
    }
    is_needed
}

/// The assignments that none of these values depends on, each with its line.
fn needless<'a>(flow: &Flow<'a>, values: impl IntoIterator<Item = Scalar>) -> Vec<(Name<'a>, usize)> {
    let unneeded = flow.circuit.steps.iter().zip(needed(flow, values)).filter(|(_, is_needed)| !is_needed);
    unneeded
        .filter_map(
            |(step, _)| if let Operation::Named(_, name) = step.operation { Some((name, step.line)) } else { None },
        )
        .collect()
}

fn wires<'g>(group: &'g Group) -> impl Iterator<Item = usize> + 'g {
    group
        .members
        .values()
        .filter_map(|member| if let Quantity::Wire(wire) = member.quantity { Some(wire) } else { None })
}

/// All inputs have one name. A parameter comes before any other.
fn input_family<'a>(flow: &Flow<'a>) -> Result<Family<'a>, Error> {
    let names = || flow.circuit.inputs.iter().map(|&(name, ..)| name);
    let is_parameter = |name: &Name| {
        let stem = name.family().map(|family| family.stem);
        flow.parameters.iter().any(|&parameter| Name::of(parameter) == *name || Some(parameter) == stem)
    };
    let first = names().find(is_parameter).or(names().find(|name| name.family() == Some(X))).or(names().next());
    let family = first.and_then(Name::family).ok_or_else(|| {
        Error::at(1, "no input is read; name them x0, x1 and so on, and delete any line that gives them values")
    })?;
    match flow.circuit.inputs.iter().find(|(name, ..)| name.family() != Some(family)) {
        Some(&(name, step, _)) => {
            let what = if name.family().is_some_and(|family| family.numbering == Numbering::Round) {
                "is used before it is assigned, or is a function that a graph may not call"
            } else {
                "is used before it is assigned"
            };
            Err(Error::at(flow.circuit.steps[step].line, format!("{name} {what}")))
        }
        None => Ok(family),
    }
}

fn output_group<'f, 'a>(flow: &'f Flow<'a>, inputs: Family) -> Result<&'f Group<'a>, Error> {
    let has_arrays = flow.groups.iter().any(|group| group.family.numbering != Numbering::Suffix);
    if let Some(usual) = flow.groups.iter().find(|group| group.family == Y && inputs == X && !has_arrays) {
        return Ok(usual);
    }
    let rank = |group: &&Group| (needless(flow, group.members.values().copied()).len(), Reverse(wires(group).max()));
    let chosen = flow.groups.iter().filter(|group| !group.members.is_empty()).min_by_key(rank);
    let chosen =
        chosen.ok_or_else(|| Error::at(flow.circuit.line, "no output is assigned; name them y0, y1 and so on"))?;
    let is_needed = needed(flow, chosen.members.values().copied());
    let is_rival = |other: &&Group| {
        wires(other).count() >= wires(chosen).count().max(2) && wires(other).all(|wire| !is_needed[wire])
    };
    match flow.groups.iter().find(is_rival) {
        Some(rival) => {
            let line = rival.members.values().map(|member| member.line).max().unwrap_or(1);
            let [ours, theirs] = [chosen, rival].map(|group| group.family.stem);
            Err(Error::at(line, format!("is the result {ours:.40} or {theirs:.40}? Keep only the one that is meant")))
        }
        None => Ok(chosen),
    }
}

/// The input array may serve as scratch space.
fn check_covers_all_results(flow: &Flow, outputs: &Group, input: Family) -> Result<(), Error> {
    let is_needed = needed(flow, outputs.members.values().copied());
    let is_left = |(name, value): &&(Name, Scalar)| {
        name.family() != Some(input) && matches!(value.quantity, Quantity::Wire(wire) if !is_needed[wire])
    };
    let Some((name, value)) = flow.handed_out.iter().find(is_left) else { return Ok(()) };
    let numbers = || outputs.members.keys().copied();
    let [first, last] =
        [numbers().min(), numbers().max()].map(|number| Name::Numbered(outputs.family, number.unwrap_or_default()));
    let cause = format!("{name} is a result beside {first} to {last}. Give all outputs one name, with numbers");
    Err(Error::at(value.line, cause))
}

impl<'a> Ports<'a> {
    pub fn find(flow: &mut Flow<'a>) -> Result<Ports<'a>, Error> {
        let input = input_family(flow)?;
        let group = output_group(flow, input)?;
        check_covers_all_results(flow, group, input)?;
        let (output, members, is_in_place) =
            (group.family, group.members.clone(), group.base == Some(input) && input != X);
        let stride =
            |family: Family| flow.strides.iter().find(|(other, _)| *other == family).map_or(1, |(_, stride)| *stride);
        let (input_stride, output_stride) = (stride(input), stride(output));
        let read = flow.circuit.inputs.iter().filter_map(|&(name, step, _)| match name {
            Name::Numbered(_, index) => Some((index / input_stride, flow.circuit.steps[step].line)),
            Name::Plain(_) => None,
        });
        let read: Vec<(usize, usize)> = read.collect();

        // MATLAB counts from 1, and so do some papers.
        let (reads_zero, sets_zero) = (read.iter().any(|&(index, _)| index == 0), members.contains_key(&0));
        let are_alike = output.numbering == input.numbering;
        let outputs_have_zero = output.numbering == Numbering::Square || sets_zero || (are_alike && reads_zero);
        let inputs_have_zero = match input.numbering {
            Numbering::Square => true,
            Numbering::Round => reads_zero,
            Numbering::Suffix => reads_zero || (are_alike && sets_zero),
        };
        let (first_input, first_output) = (usize::from(!inputs_have_zero), usize::from(!outputs_have_zero));

        let (highest, line) = read.iter().copied().max().unwrap_or((first_input, 1));
        let input_name = |index: usize| Name::Numbered(input, index * input_stride);
        let size = SIZES.into_iter().find(|&size| size > highest - first_input).ok_or_else(|| {
            Error::at(
                line,
                format!("{} is no input: the last is {}", input_name(highest), input_name(first_input + 31)),
            )
        })?;
        let inputs: Vec<Name> = (first_input..first_input + size).map(input_name).collect();
        let rows =
            if is_in_place { first_input..first_input + size } else { first_output..first_output + members.len() };
        let mut outputs = Vec::new();
        for index in rows.clone().map(|row| row * output_stride) {
            let name = Name::Numbered(output, index);
            let value = match members.get(&index) {
                Some(&value) => value,
                None if is_in_place => flow.circuit.input(Name::Numbered(input, index), Type::Real)?,
                None => {
                    let [first, second] =
                        [rows.start, rows.start + 1].map(|row| Name::Numbered(output, row * output_stride));
                    let cause =
                        format!("{name} is never assigned; the outputs are {first}, {second} and so on, without a gap");
                    return Err(flow.circuit.error(cause));
                }
            };
            outputs.push((name, value));
        }
        Ok(Ports { inputs, outputs, are_chosen: flow.groups.len() > 1 })
    }

    fn shown_outputs(&self) -> String {
        format!("{} to {}", self.outputs[0].0, self.outputs[self.outputs.len() - 1].0)
    }

    pub fn are_usual(&self) -> bool {
        self.inputs[0] == Name::Numbered(X, 0) && self.outputs[0].0 == Name::Numbered(Y, 0)
    }

    pub fn describe(&self) -> String {
        let (first, last) = (self.inputs[0], self.inputs[self.inputs.len() - 1]);
        format!("the inputs are {first} to {last}, and the outputs {}", self.shown_outputs())
    }

    /// A wire that nothing uses is often an output with a slip in its name.
    pub fn unused(&self, flow: &Flow<'a>) -> Vec<String> {
        let listed = |names: Vec<String>| (!names.is_empty()).then(|| first_few(&names, NAMES_SHOWN));
        let wires = needless(flow, self.outputs.iter().map(|&(_, value)| value));
        let wires = listed(wires.into_iter().map(|(name, line)| format!("{name} (line {line})")).collect())
            .map(|wires| format!("no output uses {wires}. Are the outputs really {}?", self.shown_outputs()));

        let steps = &flow.circuit.steps;
        let is_marked = steps.iter().any(|step| matches!(step.operation, Operation::Named(_, SIZE_MARK)));
        let operands: Vec<usize> = steps.iter().flat_map(|step| step.operation.operands()).collect();
        let is_read =
            |name: &Name| flow.circuit.inputs.iter().any(|(input, step, _)| input == name && operands.contains(step));
        let unread = self.inputs.iter().filter(|name| !is_marked && !is_read(name));
        let inputs = listed(unread.map(Name::to_string).collect())
            .map(|inputs| format!("of its {} inputs, it never reads {inputs}", self.inputs.len()));
        wires.into_iter().chain(inputs).collect()
    }
}
