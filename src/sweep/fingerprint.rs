//! What a built-in transform and the splice into HM compute, for the keys of cached points.
//!
//! The released keys hold only a transform's name. So what is as it was released has no fingerprint, and adds nothing
//! to a key. Anything new or edited has one, and so finds no old point.

use crate::hm::embedded;
use crate::system::files;
use anyhow::Result;
use mrdct_core::kernel::{Arithmetic, Kernels};
use mrdct_core::spec::name::Name;
use mrdct_core::spec::{Spec, environment};
use mrdct_core::transform::{DST, SIZES_AND_DST, catalogue, points};
use std::collections::HashSet;

const DIGITS: usize = 12;
const BLOCKS: usize = 8;

/// By name, at 4 to 32 points; empty where a size does not exist. These values are history: never change one, and add none.
#[rustfmt::skip]
const RELEASED_TRANSFORMS: [(&str, [&str; 4]); 19] = [
    ("dct", ["80a866ef8441", "5c787b89de4c", "00590a67a632", "617e963d1844"]),
    ("sdct", ["3e74204561a4", "d1c55f6111d0", "790b944ddfc2", "dbc9dc2c600d"]),
    ("bas2008", ["", "6e658cdeb8e6", "4f83fc7a0eef", "2aa0270d0e8f"]),
    ("bas2009", ["", "7880cda3c716", "b333e4da4e78", "5b660767d928"]),
    ("bas2013", ["3e74204561a4", "7384b6416a30", "e2c0d0604a62", "d32fa856a815"]),
    ("rdct", ["b17ca4033d47", "cfa87381c964", "92668796e9fb", "e09cc6ad77d4"]),
    ("mrdct", ["b17ca4033d47", "440a55e3cf3a", "42c1984b8416", "2d56e189f590"]),
    ("pairwise", ["", "2b8e8cf5db7e", "96bbe0397e6a", "42197d08ccf1"]),
    ("imrdct", ["", "8fc762cb1b95", "30f78b0e90be", "24cb3616fa24"]),
    ("lodct", ["", "141882c024b9", "7513736326ba", "01774d09653e"]),
    ("oliveira", ["", "75a618d282d2", "f784cca4681d", "963c8c75d10e"]),
    ("avc", ["", "db2685fba8b1", "9ae9a49b7eeb", "73b7a58db67b"]),
    ("lift10", ["", "4c4fd425292f", "924ca2a43726", "eb90972a5896"]),
    ("lift14", ["", "d6d42010ebbe", "6baa58178975", "76d6548300da"]),
    ("lift18", ["", "c28566ca1486", "b1c15d8fbc49", "7457e60a988f"]),
    ("lift24", ["", "0555c53dcbc7", "861e31fcb860", "2789019f741f"]),
    ("lift28", ["", "0cea934dc649", "cca9d9bd1c04", "1885ad306e8b"]),
    ("hevc", ["40542844c702", "6bfe8a4ba996", "2e27e14c1b2f", "ba33db751d7d"]),
    ("null", ["fd9243e1ba57", "de676bae28a4", "3a3ed164e425", "a6619f482fee"]),
];

/// Shims and patches that give the released bits. Add the new value here only if an edit of yours changes no bit.
const RELEASED_SPLICES: [&str; 6] =
    ["153ba4edb36c", "a58d94b46ef0", "81b1cd9fbff2", "36dedadfd65e", "886df67ac1cd", "004e3a494def"];

/// What `-roundF` makes of each built-in, likewise. The keys of its released points hold nothing of that.
#[rustfmt::skip]
const RELEASED_ROUNDINGS: [(&str, [&str; 4]); 17] = [
    ("sdct", ["fcf0617ce5cf", "4541c495bc78", "02b2e75c7138", "da531119ec21"]),
    ("bas2008", ["", "943f7904ae79", "06af753ad095", "2a2c06e00ba1"]),
    ("bas2009", ["", "7f183cc00730", "61d750c3211b", "df593dffa98c"]),
    ("bas2013", ["fcf0617ce5cf", "f23776e4313d", "9d1c275a1864", "0847db1ee67e"]),
    ("rdct", ["9488372fbf08", "62fad3f2bca8", "2b26e0556ec7", "a3f2674b3824"]),
    ("mrdct", ["9488372fbf08", "78bc9f315f34", "aba84f82528a", "628072aadbba"]),
    ("pairwise", ["", "b0703190f087", "04996a5cc476", "17abf7ff0d96"]),
    ("imrdct", ["", "08b25d3d9c76", "f725ebd44293", "1f444ed41874"]),
    ("lodct", ["", "1cd9ba3aef66", "adf276d742e8", "9977377ac18d"]),
    ("oliveira", ["", "d5f5f3610dfc", "ae248013b0a0", "5685d5c7c68f"]),
    ("avc", ["", "7492168b4c91", "c8c42170c36c", "d574f9743b2c"]),
    ("lift10", ["", "5edeac049e2b", "a4098d914a26", "289204fb5edb"]),
    ("lift14", ["", "15641bb36799", "eb7d5f88968d", "aaa336455e2d"]),
    ("lift18", ["", "1c33c1a99b64", "afdcae6919d4", "b46b13be1701"]),
    ("lift24", ["", "49d93656f149", "e49237f980a7", "7125ece79439"]),
    ("lift28", ["", "e76eceb9a0db", "ac4010519fcd", "709a13eeac86"]),
    ("shiftadd", ["f1ca17a89a03", "1736af2fbc6b", "5a46fc02539f", "a05681bfb53b"]),
];

/// The built-ins whose fingerprints are in their released keys.
const RELEASED_WITH_FINGERPRINTS: [(&str, [&str; 4]); 1] =
    [("shiftadd", ["c51c74a163c8", "cf3f88256028", "857660944a13", "4d661934435d"])];

/// A hash of what all these kernels make of fixed blocks.
fn behaviour(all: impl IntoIterator<Item = Result<Kernels>>, size: usize) -> Result<String> {
    // A generator of our own, since no crate promises the same numbers for ever.
    let mut state: u32 = 1;
    let mut random = |limit: i32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) as i32 % (2 * limit + 1) - limit
    };
    let size = points(size);
    let mut bytes: Vec<u8> = Vec::new();
    for kernels in all {
        let kernels = kernels?;
        for _ in 0..BLOCKS {
            let mut residual: Vec<i16> = (0..size * size).map(|_| random(255) as i16).collect();
            let mut coefficients: Vec<i32> = vec![0; size * size];
            kernels.forward_i32.on_slices(&residual, size, &mut coefficients, size);
            bytes.extend(coefficients.iter().flat_map(|value| value.to_le_bytes()));
            coefficients.iter_mut().for_each(|value| *value += random(64));
            kernels.inverse_i32.on_slices(&coefficients, size, &mut residual, size);
            bytes.extend(residual.iter().flat_map(|value| value.to_le_bytes()));
        }
    }
    Ok(files::sha256(bytes)[..DIGITS].into())
}

fn kernels(name: Name, size: usize) -> Result<Kernels> {
    Ok(Spec::new(name, None).kernels(size, 8, environment::cpu()?, Arithmetic::V2)?)
}

/// For each number of rows kept.
fn plain_behaviour(built_in: &str, size: usize) -> Result<String> {
    behaviour((1..=8).map(|keep| kernels(Name::of(built_in).keeping(keep), size)), size)
}

/// For each F, with all rows and with half. Empty if it has no rounded form at this size.
fn rounded_behaviour(built_in: &str, size: usize) -> Result<String> {
    let rounded = |(fraction, keep): (u32, usize)| {
        [false, true].into_iter().find_map(|encoder_only| {
            let mut name = Name::of(built_in).keeping(keep);
            (name.suffixes.fraction, name.suffixes.encoder_only) = (Some(fraction), encoder_only);
            kernels(name, size).ok()
        })
    };
    let all: Vec<Kernels> = (0..=8).map(|fraction| (fraction, 8)).chain([(1, 4)]).filter_map(rounded).collect();
    if all.is_empty() { Ok(String::new()) } else { behaviour(all.into_iter().map(Ok), size) }
}

/// `None` for a released built-in, and for a file, whose content is in the key already.
pub fn of_transform(spec: &Spec) -> Result<Option<String>> {
    let Some(built_in) = spec.built_in().map(|built_in| built_in.name) else { return Ok(None) };
    let mut changed = Vec::new();
    for (place, size) in SIZES_AND_DST.into_iter().enumerate().filter(|(_, size)| spec.sizes().contains(size)) {
        let unless_among = |released: &[(&str, [&str; 4])], found: String| {
            (!released.iter().any(|(name, hashes)| *name == built_in && hashes.get(place) == Some(&found.as_str())))
                .then_some(found)
        };
        changed.extend(unless_among(&RELEASED_TRANSFORMS, plain_behaviour(built_in, size)?));
        if spec.is_rounded() {
            changed.extend(unless_among(&RELEASED_ROUNDINGS, rounded_behaviour(built_in, size)?));
        }
    }
    Ok((!changed.is_empty()).then(|| changed.join("-")))
}

/// Of the library's bytes, which follow from its source, headers, macros and compiler. A built-in that it seems to name
/// counts too, if that is new or edited.
pub fn of_plugin(library: &[u8]) -> Result<String> {
    let mut parts = vec![files::sha256(library)[..32].to_owned()];
    let words: HashSet<&[u8]> = library.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_').collect();
    // A linker stores "rdct" as the end of "mrdct".
    for name in catalogue::names_where(|_| true).filter(|name| words.iter().any(|word| word.ends_with(name.as_bytes())))
    {
        // Released keys have nothing of the DST of `hevc` or `null`.
        let spec = Spec::new(Name::of(name), None);
        let exists = |size: &usize| spec.at(*size).is_ok() && (*size != DST || spec.sizes().contains(size));
        let sizes: Vec<usize> = SIZES_AND_DST.into_iter().filter(exists).collect();
        parts.extend(of_transform(&Spec::new(Name::of(name).at(&sizes), None))?);
    }
    Ok(parts.join("-"))
}

/// Whether a transform with this fingerprint computes what it did in the first release that could sweep with a user's HM.
pub fn is_released(fingerprint: Option<&str>) -> bool {
    let is_known = |part: &str| RELEASED_WITH_FINGERPRINTS.iter().any(|(_, hashes)| hashes.contains(&part));
    fingerprint.is_none_or(|fingerprint| fingerprint.split('-').all(is_known))
}

/// Comments and white space do not count.
fn of_code(sources: &[&str]) -> String {
    let lines = sources.iter().flat_map(|source| source.lines());
    let code = lines.filter(|line| !line.trim_start().starts_with("//") && !line.starts_with("# "));
    files::sha256(code.flat_map(str::split_whitespace).collect::<String>())[..DIGITS].into()
}

/// Of the shim and the patch; `None` if they give the released bits.
pub fn of_splice() -> Option<String> {
    Some(of_code(&embedded::SPLICE)).filter(|hash| !RELEASED_SPLICES.contains(&hash.as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use mrdct_core::transform::SIZES;

    #[test]
    fn every_released_transform_and_the_splice_find_their_released_points() {
        for (name, hashes) in RELEASED_TRANSFORMS.into_iter().chain(RELEASED_WITH_FINGERPRINTS) {
            assert_eq!(SIZES.map(|size| plain_behaviour(name, size).unwrap_or_default()), hashes, "{name}");
        }
        for (name, hashes) in RELEASED_ROUNDINGS {
            assert_eq!(SIZES.map(|size| rounded_behaviour(name, size).unwrap()), hashes, "{name}");
        }
        let [whole, rounded] =
            ["shiftadd@4+32", "shiftadd-round2@4+32"].map(|name| of_transform(&name.parse().unwrap()).unwrap());
        assert!(whole == rounded && is_released(whole.as_deref()) && !is_released(Some("0123456789ab")));
        assert_eq!(of_transform(&"rdct-k3-mmse@4+8+16+32".parse().unwrap()).unwrap(), None);
        assert_eq!(of_splice(), None, "if the edit changes no bit, add this to RELEASED_SPLICES");
    }

    #[test]
    fn an_edit_of_the_code_counts_and_one_of_a_comment_does_not() {
        let shim = embedded::SPLICE[0];
        let edited = |from: &str, to: &str| of_code(&[&shim.replace(from, to)]) != of_code(&[shim]);
        assert!(edited("width == 4", "width == 8") && !edited("// Block sizes", "  // Sizes"));
    }
}
