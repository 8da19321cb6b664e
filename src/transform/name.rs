//! The grammar of transform names: `BASE[-kK][-mmse][-enc][@SIZES]`.

use super::catalogue::NAMES;
use crate::Error;
use std::path::{Path, PathBuf};
use std::{fmt, str::FromStr};

/// The block sizes of HEVC.
pub const SIZES: [usize; 4] = [4, 8, 16, 32];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Base {
    /// HM's own code.
    Stock,
    BuiltIn(&'static str),
    File(PathBuf),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Name {
    pub base: Base,
    /// The rows kept, in eighths.
    pub keep: usize,
    /// `-mmse`.
    pub has_best_inverse: bool,
    pub encoder_only: bool,
    /// The sizes after `@`, in rising order; empty if there is no `@`.
    pub sizes: Vec<usize>,
}

impl FromStr for Name {
    type Err = Error;

    fn from_str(text: &str) -> Result<Name, Error> {
        let text = text.trim();
        let fail = |cause: String| Error::new(format!("transform '{text}': {cause}"));
        let file = text.get(..5).filter(|prefix| prefix.eq_ignore_ascii_case("file:")).map(|_| &text[5..]);
        let mut name =
            Name { base: Base::Stock, keep: 8, has_best_inverse: false, encoder_only: false, sizes: Vec::new() };
        let rest = match file {
            // A file that is really called "matrix-k4" is that file.
            Some(path) if Path::new(path).is_file() => path,
            _ => name.take_suffixes(file.unwrap_or(text), file.is_some()).map_err(fail)?,
        };
        let plain = name.keep == 8 && !name.has_best_inverse && !name.encoder_only && name.sizes.is_empty();
        name.base = match rest.to_ascii_lowercase().as_str() {
            "" if file.is_some() => return Err(fail("a path must follow 'file:'".into())),
            _ if file.is_some() => Base::File(rest.into()),
            "stock" if plain => Base::Stock,
            "stock" => return Err(fail("stock is HM's own code and takes no suffix; use hevc".into())),
            "null" if name.has_best_inverse => return Err(fail("null has no coefficients to invert".into())),
            "pruned" if name.keep == 8 => {
                name.keep = 4;
                Base::BuiltIn("mrdct")
            }
            other => Base::BuiltIn(NAMES.into_iter().find(|&known| known == other).ok_or_else(|| {
                let known = NAMES.join(", ");
                fail(format!(
                    "unknown name. Use BASE[-kK][-mmse][-enc][@SIZES], where BASE is stock, {known} or file:PATH"
                ))
            })?),
        };
        Ok(name)
    }
}

impl Name {
    /// A built-in transform without suffixes.
    pub fn of(built_in: &'static str) -> Name {
        Name { base: Base::BuiltIn(built_in), keep: 8, has_best_inverse: false, encoder_only: false, sizes: Vec::new() }
    }

    /// What follows the path in the name of a `file:` transform.
    pub fn file_suffixes(&self) -> String {
        Name { base: Base::File(PathBuf::new()), ..self.clone() }.to_string().replacen("file:", "", 1)
    }

    /// Moves the suffixes of `text` into `self`, and returns what stands before them.
    fn take_suffixes<'a>(&mut self, mut text: &'a str, is_path: bool) -> Result<&'a str, String> {
        let is_size_list = |list: &str| list.bytes().all(|b| b.is_ascii_digit() || b == b'+');
        if let Some((rest, list)) = text.rsplit_once('@').filter(|(_, list)| !is_path || is_size_list(list)) {
            let size = |item: &str| item.parse().ok().filter(|size| SIZES.contains(size));
            let sizes: Option<Vec<usize>> = list.split('+').map(size).collect();
            self.sizes = sizes.ok_or("the sizes after '@' are 4, 8, 16 or 32, joined by '+', and come last")?;
            self.sizes.sort_unstable();
            self.sizes.dedup();
            text = rest;
        }
        if let Some((rest, _)) = text.rsplit_once('-').filter(|(_, suffix)| suffix.eq_ignore_ascii_case("enc")) {
            self.encoder_only = true;
            text = rest;
        }
        if let Some((rest, suffix)) = text.rsplit_once('-')
            && suffix.eq_ignore_ascii_case("mmse")
            && !(is_path && Path::new(text).is_file())
        {
            if self.encoder_only || rest.to_ascii_lowercase().ends_with("-enc") {
                return Err("-mmse replaces the inverse and -enc keeps HEVC's, so choose one of them".into());
            }
            self.has_best_inverse = true;
            text = rest;
        }
        if let Some((rest, suffix)) = text.rsplit_once('-')
            && let Some(digits) = suffix.strip_prefix(['k', 'K'])
            && digits.bytes().all(|b| b.is_ascii_digit())
        {
            self.keep = digits.parse().ok().filter(|k| (1..=8).contains(k)).ok_or("K in -kK is 1 to 8")?;
            text = rest;
        }
        Ok(text)
    }
}

/// The one spelling that results use.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.base {
            Base::Stock => f.write_str("stock")?,
            Base::BuiltIn(name) => f.write_str(name)?,
            Base::File(path) => write!(f, "file:{}", path.display())?,
        }
        if self.keep != 8 {
            write!(f, "-k{}", self.keep)?;
        }
        if self.has_best_inverse {
            f.write_str("-mmse")?;
        }
        if self.encoder_only {
            f.write_str("-enc")?;
        }
        let is_default = self.sizes == [8] && !matches!(self.base, Base::File(_));
        if !self.sizes.is_empty() && !is_default {
            write!(f, "@{}", self.sizes.iter().map(usize::to_string).collect::<Vec<String>>().join("+"))?;
        }
        Ok(())
    }
}
