//! A transform as the user names it for a sweep: one that the library runs, or a plugin.

use crate::plugin::Plugin;
use mrdct_core::spec::Spec;

#[derive(Clone)]
pub enum Subject {
    Library(Spec),
    Plugin(Plugin),
}

impl From<Spec> for Subject {
    fn from(spec: Spec) -> Subject {
        Subject::Library(spec)
    }
}

impl Subject {
    pub fn spec(&self) -> Option<&Spec> {
        if let Subject::Library(spec) = self { Some(spec) } else { None }
    }

    pub fn name(&self) -> String {
        match self {
            Subject::Library(spec) => spec.name.to_string(),
            Subject::Plugin(plugin) => plugin.name.to_string(),
        }
    }

    /// The label, or else the name.
    pub fn title(&self) -> String {
        match self {
            Subject::Library(spec) => spec.title(),
            Subject::Plugin(plugin) => plugin.label.clone().unwrap_or_else(|| self.name()),
        }
    }
}
