//! The grammar of transform names: `BASE[-kK][-mmse][-enc][-roundF][@SIZES]`.

use crate::Error;
use crate::transform::catalogue::{BUILT_INS, BuiltIn};
use crate::transform::rounding::MAX_FRACTION;
use crate::transform::{SIZES_AND_DST, size_name, size_named};
use std::path::{Path, PathBuf};
use std::{fmt, str::FromStr};

#[derive(Debug, Clone, PartialEq)]
pub enum Base {
    /// HM's own code.
    Stock,
    BuiltIn(&'static BuiltIn),
    File(PathBuf),
}

/// All that follows the base.
#[derive(Debug, Clone, PartialEq)]
pub struct Suffixes {
    /// The rows kept, in eighths.
    pub keep: usize,
    /// `-mmse`.
    pub has_best_inverse: bool,
    pub encoder_only: bool,
    /// F of `-roundF`.
    pub fraction: Option<u32>,
    /// The sizes after `@`, in rising order; empty if there is no `@`.
    pub sizes: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Name {
    pub base: Base,
    pub suffixes: Suffixes,
}

impl FromStr for Name {
    type Err = Error;

    fn from_str(text: &str) -> Result<Name, Error> {
        let text = text.trim();
        let fail = |cause: String| Error::new(format!("transform '{text}': {cause}"));
        if text.get(..7).is_some_and(|prefix| prefix.eq_ignore_ascii_case("plugin:")) {
            return Err(fail(
                "a plugin runs only inside HM: in `mrdct sweep`, `mrdct evaluate` or the patched programs".into(),
            ));
        }
        let file = text.get(..5).filter(|prefix| prefix.eq_ignore_ascii_case("file:")).map(|_| &text[5..]);
        let mut suffixes = Suffixes::NONE;
        let rest = match file {
            // A file that is really called "matrix-k4" is that file.
            Some(path) if Path::new(path).is_file() => path,
            _ => suffixes.take_from(file.unwrap_or(text), file.is_some()).map_err(|error| fail(error.cause))?,
        };
        let built_in = |name: &str| {
            BuiltIn::named(name).map(Base::BuiltIn).ok_or_else(|| {
                let known: Vec<&str> = BUILT_INS.iter().map(|built_in| built_in.name).collect();
                let known = known.join(", ");
                fail(format!(
                    "unknown name. Use BASE[-kK][-mmse][-enc][-roundF][@SIZES], where BASE is stock, {known} or file:PATH"
                ))
            })
        };
        let base = match rest.to_ascii_lowercase().as_str() {
            "" if file.is_some() => return Err(fail("a path must follow 'file:'".into())),
            _ if file.is_some() => Base::File(rest.into()),
            "stock" if suffixes == Suffixes::NONE => Base::Stock,
            "stock" => return Err(fail("stock is HM's own code and takes no suffix; use hevc".into())),
            "null" if suffixes.has_best_inverse => return Err(fail("null has no coefficients to invert".into())),
            "pruned" if suffixes.keep == 8 => {
                suffixes.keep = 4;
                built_in("mrdct")?
            }
            other => built_in(other)?,
        };
        if matches!(base, Base::BuiltIn(built_in) if built_in.is_forward_only()) {
            if suffixes.has_best_inverse {
                return Err(fail("its inverse is always HEVC's, so it takes no -mmse".into()));
            }
            suffixes.encoder_only = true;
        }
        Ok(Name { base, suffixes })
    }
}

impl Name {
    /// A built-in transform without suffixes. Panics if there is none of that name.
    pub fn of(built_in: &str) -> Name {
        let built_in = BuiltIn::named(built_in).expect("the caller names a built-in");
        Name {
            base: Base::BuiltIn(built_in),
            suffixes: Suffixes { encoder_only: built_in.is_forward_only(), ..Suffixes::NONE },
        }
    }

    pub fn of_file(path: impl Into<PathBuf>, suffixes: Suffixes) -> Name {
        Name { base: Base::File(path.into()), suffixes }
    }

    pub fn is(&self, name: &str) -> bool {
        matches!(self.base, Base::BuiltIn(built_in) if built_in.name == name)
    }

    pub fn keeping(mut self, keep: usize) -> Name {
        self.suffixes.keep = keep;
        self
    }

    pub fn at(mut self, sizes: &[usize]) -> Name {
        self.suffixes.sizes = sizes.into();
        self
    }
}

impl FromStr for Suffixes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Suffixes, Error> {
        let mut suffixes = Suffixes::NONE;
        match suffixes.take_from(text.trim_end(), false) {
            Ok("") => Ok(suffixes),
            _ => Err(Error::new(format!("'{text}' are not suffixes of the form [-kK][-mmse][-enc][-roundF]"))),
        }
    }
}

impl Suffixes {
    pub const NONE: Suffixes =
        Suffixes { keep: 8, has_best_inverse: false, encoder_only: false, fraction: None, sizes: Vec::new() };

    /// Moves the suffixes of `text` into `self`, and returns what stands before them.
    fn take_from<'a>(&mut self, mut text: &'a str, is_path: bool) -> Result<&'a str, Error> {
        let is_size_list = |list: &str| {
            list.split('+').all(|item| item.bytes().all(|b| b.is_ascii_digit()) || item.eq_ignore_ascii_case("dst"))
        };
        if let Some((rest, list)) = text.rsplit_once('@').filter(|(_, list)| !is_path || is_size_list(list)) {
            let sizes: Option<Vec<usize>> = list.split('+').map(size_named).collect();
            self.sizes =
                sizes.ok_or(Error::new("the sizes after '@' are 4, 8, 16, 32 or dst, joined by '+', and come last"))?;
            self.sizes.sort_unstable();
            self.sizes.dedup();
            text = rest;
        }
        if let Some((rest, suffix)) = text.rsplit_once('-')
            && let Some(digits) = suffix.to_ascii_lowercase().strip_prefix("round")
            && digits.bytes().all(|b| b.is_ascii_digit())
            && !(is_path && Path::new(text).is_file())
        {
            let fraction = digits.parse().ok().filter(|&fraction| fraction <= MAX_FRACTION);
            self.fraction =
                Some(fraction.ok_or(Error::new(format!("F in -roundF is 0 to {MAX_FRACTION} fractional bits")))?);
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
                return Err(Error::new("-mmse replaces the inverse and -enc keeps HEVC's, so choose one of them"));
            }
            if self.fraction.is_some() {
                return Err(Error::new("the inverse of -mmse multiplies, so -roundF cannot run it"));
            }
            self.has_best_inverse = true;
            text = rest;
        }
        if let Some((rest, suffix)) = text.rsplit_once('-')
            && let Some(digits) = suffix.strip_prefix(['k', 'K'])
            && digits.bytes().all(|b| b.is_ascii_digit())
        {
            self.keep = digits.parse().ok().filter(|k| (1..=8).contains(k)).ok_or(Error::new("K in -kK is 1 to 8"))?;
            text = rest;
        }
        Ok(text)
    }
}

/// Those that it replaces if its name has no `@`.
pub fn default_sizes(built_in: &BuiltIn) -> &'static [usize] {
    if built_in.is_forward_only() { &SIZES_AND_DST } else { &[8] }
}

/// Such as "8+16".
pub fn joined_sizes(sizes: &[usize]) -> String {
    sizes.iter().copied().map(size_name).collect::<Vec<String>>().join("+")
}

/// The one spelling that results use.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.base {
            Base::Stock => f.write_str("stock"),
            // What a built-in has by default is left out. A file's default depends on what it holds.
            Base::BuiltIn(built_in) => {
                let mut suffixes = self.suffixes.clone();
                suffixes.encoder_only &= !built_in.is_forward_only();
                if suffixes.sizes == default_sizes(built_in) {
                    suffixes.sizes.clear();
                }
                write!(f, "{}{suffixes}", built_in.name)
            }
            Base::File(path) => write!(f, "file:{}{}", path.display(), self.suffixes),
        }
    }
}

impl fmt::Display for Suffixes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.keep != 8 {
            write!(f, "-k{}", self.keep)?;
        }
        if self.has_best_inverse {
            f.write_str("-mmse")?;
        }
        if self.encoder_only {
            f.write_str("-enc")?;
        }
        if let Some(fraction) = self.fraction {
            write!(f, "-round{fraction}")?;
        }
        if !self.sizes.is_empty() {
            write!(f, "@{}", joined_sizes(&self.sizes))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_have_one_spelling() {
        for (text, canonical) in [
            ("MRDCT-K4-Enc@32+8", "mrdct-k4-enc@8+32"),
            ("Pruned", "mrdct-k4"),
            ("Pruned-MMSE@16", "mrdct-k4-mmse@16"),
            ("mrdct-k8@8", "mrdct"),
            ("Matched-enc@DST+32+16+8+4", "matched"),
            ("matched-k4-enc-round2@dst+8", "matched-k4-round2@8+dst"),
            ("matched@8", "matched@8"),
            ("FILE:My-k2@x.txt-k4@16", "file:My-k2@x.txt-k4@16"),
        ] {
            assert_eq!(text.parse::<Name>().unwrap().to_string(), canonical);
        }
        assert_eq!("file:a-k2.txt-k4".parse::<Name>().unwrap().base, Base::File("a-k2.txt".into()));
        for bad in [
            "",
            "mrdtc",
            "mrdct-k0",
            "mrdct-k9",
            "mrdct-k",
            "mrdct@12",
            "mrdct@",
            "mrdct-enc-k4",
            "mrdct-mmse-enc",
            "mrdct-enc-mmse",
            "mrdct-mmse-k4",
            "stock-mmse",
            "null-mmse",
            "matched-mmse",
            "stock-k4",
            "file:",
        ] {
            assert!(bad.parse::<Name>().is_err(), "{bad}");
        }
    }
}
