//! Which values of a finished program can be its result. What the program declares as its result is the only one.

use super::circuit::{Flow, Group, Quantity, Scalar};
use super::interpreter::Interpreter;
use super::variables::{Origin, Rest, Value, Variable};
use crate::Error;
use crate::spec::file::flow::name::{Family, Name, Numbering};
use crate::spec::file::flow::syntax::Function;
use crate::spec::file::language::Language;

/// One group for each family among these names.
pub fn groups_of<'a>(values: impl IntoIterator<Item = (Name<'a>, Scalar)>) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for (name, value) in values {
        let Name::Numbered(family, index) = name else { continue };
        match groups.iter_mut().find(|group| group.family == family) {
            Some(group) => drop(group.members.insert(index, value)),
            None => groups.push(Group { family, members: [(index, value)].into(), base: Some(family) }),
        }
    }
    groups
}

impl<'a> Interpreter<'_, 'a> {
    /// `returned` is the value of a `return`, with its name.
    pub fn into_flow(
        self,
        function: Option<&Function<'a>>,
        returned: Option<(&'a str, Value)>,
    ) -> Result<Flow<'a>, Error> {
        let is_status = |value: &Value| matches!(value, Value::Scalar(Scalar { quantity: Quantity::Number(_), .. }));
        let parameters: Vec<&str> =
            function.iter().flat_map(|function| &function.parameters).map(|parameter| parameter.name).collect();
        let handed_out = if self.is_in(Language::C) { self.handed_out(&parameters) } else { Vec::new() };
        let groups = match (returned.filter(|(_, value)| !is_status(value)), function) {
            (Some(result), _) => vec![self.declared(&[result])?],
            (None, Some(Function { results, line, .. })) if !results.is_empty() => {
                let unset = |name: &str| Error::at(*line, format!("the result {name:.40} is never assigned"));
                let values =
                    results.iter().map(|&name| Ok((name, self.variables.value(name).ok_or_else(|| unset(name))?)));
                vec![self.declared(&values.collect::<Result<Vec<(&str, Value)>, Error>>()?)?]
            }
            (None, _) => {
                // What a function leaves in its own variables is lost.
                let visible = self.groups(|variable| variable.origin == Origin::Outside);
                if function.is_some() && !visible.is_empty() { visible } else { self.groups(|_| true) }
            }
        };
        let arrays = self.variables.all.iter().filter_map(|variable| match variable.value {
            Some(Value::Array(array)) => Some((variable.name, &self.arrays[array])),
            _ => None,
        });
        let strides = arrays.filter_map(|(name, array)| Some((array.family(name), array.stride()?))).collect();
        Ok(Flow { circuit: self.circuit, parameters, groups, handed_out, strides })
    }

    /// What was assigned through pointers and references.
    fn handed_out(&self, parameters: &[&str]) -> Vec<(Name<'a>, Scalar)> {
        let shared = self
            .variables
            .all
            .iter()
            .filter(|variable| variable.origin == Origin::Outside && parameters.contains(&variable.name));
        let values = |variable: &Variable<'a>| match variable.value {
            Some(Value::Scalar(scalar)) => vec![(Name::of(variable.name), scalar)],
            Some(Value::Array(array)) => {
                let Group { family, members, .. } = self.group(variable.name, array);
                members.into_iter().map(|(index, value)| (Name::Numbered(family, index), value)).collect()
            }
            _ => Vec::new(),
        };
        shared.flat_map(values).collect()
    }

    fn group(&self, name: &'a str, array: usize) -> Group<'a> {
        let array = &self.arrays[array];
        let base = if let Rest::Inputs(name) = array.rest { Some(array.family(name)) } else { None };
        Group { family: array.family(name), members: array.cells.clone(), base }
    }

    /// One array, which only numbers may follow; or one value for each output.
    fn declared(&self, results: &[(&'a str, Value)]) -> Result<Group<'a>, Error> {
        let is_number = |(_, value): &(&str, Value)| {
            matches!(value, Value::Length | Value::Scalar(Scalar { quantity: Quantity::Number(_), .. }))
        };
        if let [(name, Value::Array(array)), others @ ..] = results
            && others.iter().all(is_number)
        {
            return Ok(self.group(name, *array));
        }
        let scalars = results.iter().map(|&(name, value)| match value {
            Value::Scalar(scalar) => Ok(scalar),
            Value::Array(_) => Err(self
                .circuit
                .error(format!("the function has several results, and {name:.40} is an array; keep one"))),
            other => Err(self.misuse(other)),
        });
        let numbering = if self.is_in(Language::Matlab) { Numbering::Round } else { Numbering::Square };
        let members =
            (usize::from(numbering == Numbering::Round)..).zip(scalars.collect::<Result<Vec<Scalar>, Error>>()?);
        Ok(Group { family: Family { stem: "result", numbering }, members: members.collect(), base: None })
    }

    /// Those that hold a wire.
    fn groups(&self, counts: impl Fn(&Variable) -> bool) -> Vec<Group<'a>> {
        let (mut scalars, mut arrays) = (Vec::new(), Vec::new());
        for variable in self.variables.all.iter().filter(|variable| counts(variable)) {
            match variable.value {
                Some(Value::Scalar(scalar)) => scalars.push((Name::of(variable.name), scalar)),
                Some(Value::Array(array)) => arrays.push(self.group(variable.name, array)),
                _ => {}
            }
        }
        let has_wire =
            |group: &Group| group.members.values().any(|member| matches!(member.quantity, Quantity::Wire(_)));
        groups_of(scalars).into_iter().chain(arrays).filter(has_wire).collect()
    }
}
