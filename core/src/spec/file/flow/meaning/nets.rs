//! Connects the nets of a Verilog module. Its assignments all hold at once, so their order means nothing.

use super::circuit::{Circuit, Flow, Group, Scalar};
use super::results::groups_of;
use super::verilog_words::{Place, Word, Words, name_of};
use crate::Error;
use crate::spec::file::flow::name::Name;
use crate::spec::file::flow::syntax::{Expression, Form, Module, Net, Role};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;
use std::collections::{BTreeSet, HashMap};

pub fn connect<'a>(module: &Module<'a>) -> Result<Flow<'a>, Error> {
    let circuit = Circuit::new(Language::Verilog);
    let mut words = Words { circuit, declared: HashMap::new(), values: HashMap::new() };
    let (parameters, nets): (Vec<&Net>, Vec<&Net>) = module.nets.iter().partition(|net| net.role == Role::Parameter);
    parameters.into_iter().chain(nets).try_for_each(|net| declare(&mut words, net))?;
    let with_role = |role: Role| module.nets.iter().filter(move |net| net.role == role).map(|net| net.name);
    let outputs: Vec<&str> = with_role(Role::Output).collect();

    let mut assigned: Vec<(Place, Scalar)> = Vec::new();
    let mut buses = Vec::new();
    for (place, Assignment { line, source, .. }) in in_order(&mut words, module)? {
        words.circuit.line = line;
        if let Some(pieces) =
            bus_pieces(&mut words, source)?.filter(|_| outputs.is_empty() || outputs.contains(&place.0))
        {
            buses.push(bus(&mut words, place, &pieces)?);
            continue;
        }
        let value = words.assigned(source, words.type_of_net(place.0))?;
        words.circuit.line = line;
        let value = words.circuit.named(value, name_of(place))?;
        words.values.insert(place, value);
        assigned.push((place, value));
    }
    assigned.retain(|((name, _), _)| outputs.is_empty() || outputs.contains(name));
    let assigned: Vec<(Name, Scalar)> = assigned.into_iter().map(|(place, value)| (name_of(place), value)).collect();
    let handed_out = if outputs.is_empty() { Vec::new() } else { assigned.clone() };
    let others = groups_of(assigned);
    let groups =
        if outputs.is_empty() && !buses.is_empty() { buses } else { buses.into_iter().chain(others).collect() };
    Ok(Flow {
        circuit: words.circuit,
        parameters: with_role(Role::Input).collect(),
        groups,
        handed_out,
        strides: Vec::new(),
    })
}

fn declare<'a>(words: &mut Words<'a>, net: &Net<'a>) -> Result<(), Error> {
    words.circuit.line = net.line;
    let (bits, is_usual) = match net.bits.as_ref().map(|(high, low)| Ok((words.count(high)?, words.count(low)?))) {
        None => (Some(1), true),
        Some(Ok((high, low))) => (Some(high.abs_diff(low) + 1), low == 0),
        Some(Err(Error { .. })) => {
            words.circuit.note("a width that the file does not give is taken to be enough");
            (Type::WIDE.bits(), false)
        }
    };
    let mut of_type = Type::Integer { bits: bits.unwrap_or(1), is_signed: net.is_signed };
    if net.role == Role::Parameter {
        let source = net
            .value
            .as_ref()
            .ok_or_else(|| words.circuit.error(format!("the file gives {:.40} no value", net.name)))?;
        let value = if net.bits.is_some() { words.assigned(source, of_type)? } else { words.alone(source)? };
        of_type = value.of_type.with_sign(net.is_signed || !value.of_type.is_unsigned());
        let value = words.circuit.converted(value, of_type)?;
        words.values.insert((net.name, None), value);
        words.circuit.note("parameters are taken at the values that the file gives them");
    }
    // An older style declares a port and its wire apart. Either may say that it is signed.
    if let Some(earlier) = words.declared.get(net.name) {
        of_type = Type::Integer {
            bits: of_type.bits().max(earlier.of_type.bits()).unwrap_or(1),
            is_signed: net.is_signed || !earlier.of_type.is_unsigned(),
        };
    }
    words.declared.insert(net.name, Word { of_type, is_array: net.is_array, is_usual });
    Ok(())
}

struct Assignment<'m, 'a> {
    line: usize,
    source: &'m Expression<'a>,
    /// How many of the nets that it reads still wait for their values.
    waiting: usize,
    /// The assignments that read its target.
    readers: Vec<usize>,
}

fn places_read<'a>(
    words: &mut Words<'a>,
    expression: &Expression<'a>,
    places: &mut Vec<Place<'a>>,
) -> Result<(), Error> {
    if let Some(place) = words.place(expression)? {
        places.push(place);
        return Ok(());
    }
    let parts: Vec<&Expression> = match &expression.form {
        Form::Negated(only) | Form::Index(only, _) | Form::Repeated(_, only) => vec![only],
        Form::Chain(first, others) => others.iter().map(|(_, operand)| operand).chain([&**first]).collect(),
        Form::Call(_, arguments) => arguments.iter().collect(),
        Form::List(rows) => rows.iter().flatten().collect(),
        _ => Vec::new(),
    };
    parts.into_iter().try_for_each(|part| places_read(words, part, places))
}

/// Each assignment after those that it reads, and otherwise as they are written.
fn in_order<'m, 'a>(
    words: &mut Words<'a>,
    module: &'m Module<'a>,
) -> Result<Vec<(Place<'a>, Assignment<'m, 'a>)>, Error> {
    let mut all: Vec<(Place, Assignment)> = Vec::new();
    let mut drivers: HashMap<Place, usize> = HashMap::new();
    for (target, source) in &module.assignments {
        words.circuit.line = target.line;
        let place = words.place(target)?.ok_or_else(|| {
            words.circuit.error("only a whole wire can be assigned; give each output a wire of its own")
        })?;
        if let Some(earlier) = drivers.insert(place, all.len()) {
            return Err(words.circuit.error(format!(
                "{} is driven here and in line {}",
                name_of(place),
                all[earlier].1.line
            )));
        } else if module.has_head && !words.declared.contains_key(place.0) {
            return Err(words.circuit.error(format!("{:.40} is not declared, so Verilog gives it one bit", place.0)));
        } else if words.values.contains_key(&place) {
            return Err(words.circuit.error(format!("{} is a parameter, and cannot be assigned", name_of(place))));
        }
        all.push((place, Assignment { line: target.line, source, waiting: 0, readers: Vec::new() }));
    }
    for reader in 0..all.len() {
        let mut places = Vec::new();
        places_read(words, all[reader].1.source, &mut places)?;
        for &driver in places.iter().filter_map(|place| drivers.get(place)) {
            all[driver].1.readers.push(reader);
            all[reader].1.waiting += 1;
        }
    }
    let mut ready: BTreeSet<usize> = (0..all.len()).filter(|&place| all[place].1.waiting == 0).collect();
    let mut rank = vec![usize::MAX; all.len()];
    for next_rank in 0..all.len() {
        let Some(next) = ready.pop_first() else { break };
        rank[next] = next_rank;
        for reader in std::mem::take(&mut all[next].1.readers) {
            all[reader].1.waiting -= 1;
            ready.extend((all[reader].1.waiting == 0).then_some(reader));
        }
    }
    if let Some((place, assignment)) = all.iter().find(|(_, assignment)| assignment.waiting > 0) {
        return Err(Error::at(
            assignment.line,
            format!("{} depends on a wire that feeds back into itself", name_of(*place)),
        ));
    }
    let mut ranked: Vec<(usize, (Place, Assignment))> = rank.into_iter().zip(all).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    Ok(ranked.into_iter().map(|(_, assignment)| assignment).collect())
}

/// The nets of `{y3, y2, y1, y0}`.
fn bus_pieces<'a>(words: &mut Words<'a>, source: &Expression<'a>) -> Result<Option<Vec<Place<'a>>>, Error> {
    let Form::List(rows) = &source.form else { return Ok(None) };
    let places = rows[0].iter().map(|piece| words.place(piece)).collect::<Result<Option<Vec<Place>>, Error>>()?;
    Ok(places.filter(|places| places.len() > 1))
}

/// Some put the first output at the high end of a bus, and some at the low end. So only their numbers tell the order.
fn bus<'a>(words: &mut Words<'a>, target: Place, pieces: &[Place<'a>]) -> Result<Group<'a>, Error> {
    let names: Vec<Name> = pieces.iter().copied().map(name_of).collect();
    let numbers: Vec<usize> = names
        .iter()
        .filter_map(|name| if let Name::Numbered(_, number) = name { Some(*number) } else { None })
        .collect();
    let values = pieces.iter().zip(&names).filter_map(|(piece, &name)| Some((name, *words.values.get(piece)?)));
    let mut groups = groups_of(values);
    let is_in_order = numbers.is_sorted() || numbers.iter().rev().is_sorted();
    let bus = name_of(target);
    match groups.pop().filter(|group| group.members.len() == pieces.len() && is_in_order) {
        Some(group) => {
            let bits: u32 = pieces.iter().filter_map(|piece| words.declared.get(piece.0)?.of_type.bits()).sum();
            if words.declared.get(target.0).is_some_and(|word| word.is_usual && word.of_type.bits() < Some(bits)) {
                return Err(words.circuit.error(format!("{bus} is narrower than the {bits} bits that it is given")));
            }
            words.circuit.note(format!("{bus} packs the outputs, which are taken in the order of their numbers"));
            Ok(group)
        }
        None => Err(words.circuit.error(format!(
            "which end of {bus} is the first output? Pack wires that are named y0, y1 and so on, in order"
        ))),
    }
}
