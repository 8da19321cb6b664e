//! The grammar of a plugin's name: `plugin:FILE[:NAME=VALUE]...`.

use crate::system::Usage;
use anyhow::{Result, bail, ensure};
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

pub const PREFIX: &str = "plugin:";

#[derive(Debug, Clone, PartialEq)]
pub struct PluginName {
    pub path: PathBuf,
    pub language: Language,
    /// Each as its name and its value.
    pub macros: Vec<(String, String)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Cpp,
    /// A shared library, from any language.
    Compiled,
}

/// What follows the prefix, if `text` names a plugin. HM's shim has the same rule.
pub fn without_prefix(text: &str) -> Option<&str> {
    let text = text.trim();
    let (prefix, rest) = text.split_at_checked(PREFIX.len())?;
    prefix.eq_ignore_ascii_case(PREFIX).then_some(rest)
}

impl Language {
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()? {
            "c" => Some(Language::C),
            "cc" | "cpp" | "cxx" => Some(Language::Cpp),
            "so" => Some(Language::Compiled),
            _ => None,
        }
    }
}

fn parse_macro(definition: &str) -> Result<(String, String)> {
    let is_identifier = |name: &str| {
        let starts_well = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        starts_well && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    match definition.split_once('=') {
        Some((name, value)) if is_identifier(name) && !value.trim().is_empty() => {
            Ok((name.into(), value.trim().into()))
        }
        _ => bail!(Usage(format!("'{definition}' defines no macro; write NAME=VALUE, such as plugin:idea.c:LIMIT=30"))),
    }
}

impl FromStr for PluginName {
    type Err = anyhow::Error;

    /// The prefix may be left out. The path ends at the first extension of a plugin that a colon or nothing follows.
    fn from_str(text: &str) -> Result<PluginName> {
        let rest = without_prefix(text).unwrap_or(text);
        let ends = rest.match_indices(':').map(|(place, _)| place).chain([rest.len()]);
        let mut paths = ends.filter_map(|end| Some((end, Language::of(Path::new(&rest[..end]))?)));
        let Some((end, language)) = paths.next() else {
            bail!(Usage(format!(
                "'{text}': a plugin is a .c, .cc, .cpp or .so file. It takes no suffix such as -k4 or @16, since its \
                 own code chooses the blocks"
            )));
        };
        let mut macros: Vec<(String, String)> = Vec::new();
        for definition in rest[end..].split(':').skip(1) {
            let (name, value) = parse_macro(definition)?;
            ensure!(macros.iter().all(|(other, _)| *other != name), Usage(format!("'{text}' defines {name} twice")));
            macros.push((name, value));
        }
        ensure!(
            macros.is_empty() || language != Language::Compiled,
            Usage(format!("'{text}': a library is compiled already, so it takes no macro"))
        );
        Ok(PluginName { path: rest[..end].into(), language, macros })
    }
}

impl fmt::Display for PluginName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PREFIX}{}", self.path.display())?;
        self.macros.iter().try_for_each(|(name, value)| write!(f, ":{name}={value}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_a_path_and_macros() {
        let name: PluginName = " PLUGIN:a:b/idea.cpp:LIMIT=30:MODE=a=b".parse().unwrap();
        assert_eq!((name.path.to_str(), name.language), (Some("a:b/idea.cpp"), Language::Cpp));
        assert_eq!(name.to_string(), "plugin:a:b/idea.cpp:LIMIT=30:MODE=a=b");
        for bad in [
            "",
            "idea",
            "idea.c-k4",
            "idea.c@16",
            "idea.c:",
            "idea.c:A",
            "idea.c:A=",
            "idea.c:1=2",
            "idea.so:A=1",
            "idea.c:A=1:A=2",
        ] {
            assert!(format!("plugin:{bad}").parse::<PluginName>().unwrap_err().is::<Usage>(), "{bad}");
        }
    }
}
