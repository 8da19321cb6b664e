//! HM's configuration files: lines of `Name : value # comment`.

use anyhow::{Result, anyhow, bail};
use mrdct_core::text;
use std::path::Path;
use std::str::FromStr;

/// Settings in the order given. As in HM, the last one of a name counts.
#[derive(Debug, Clone, Default)]
pub struct Settings(pub Vec<(String, String)>);

impl Settings {
    pub fn read(path: &Path) -> Result<Settings> {
        Settings::parse(&text::plain(&text::read(path)?))
    }

    /// HM only warns of a line that it cannot read, and then encodes without it. Here that is an error.
    pub fn parse(text: &str) -> Result<Settings> {
        let mut settings = Vec::new();
        for (index, line) in text.lines().enumerate() {
            let line = line.split('#').next().unwrap_or_default().trim();
            match line.split_once(':').map(|(name, value)| (name.trim(), value.trim())) {
                Some((_, "")) => {}
                Some((name, value)) if !name.contains(char::is_whitespace) => {
                    settings.push((name.into(), value.into()))
                }
                _ if line.is_empty() => {}
                _ => bail!("line {}: '{line:.60}' is not of the form 'Name : value'", index + 1),
            }
        }
        Ok(Settings(settings))
    }

    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.0.push((name.into(), value.to_string()));
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().rev().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    pub fn get<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        self.text(name)
            .map(|value| value.parse().map_err(|_| anyhow!("{name}: '{value}' is not a valid value")))
            .transpose()
    }
}
