//! What a built-in transform and the splice into HM compute, for the keys of cached points.
//!
//! The released keys hold only a transform's name. So what is as it was released has no fingerprint, and adds nothing
//! to a key. Anything new or edited has one, and so finds no old point.

use crate::hm::embedded;
use crate::kernel::Arithmetic;
use crate::spec::name::Name;
use crate::spec::{Spec, environment};
use crate::system::files;
use crate::transform::SIZES;
use anyhow::Result;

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
const RELEASED_SPLICES: [&str; 3] = ["153ba4edb36c", "a58d94b46ef0", "81b1cd9fbff2"];

/// A hash of what the kernels make of fixed blocks, for each number of rows kept.
fn behaviour(built_in: &str, size: usize) -> Result<String> {
    // A generator of our own, since no crate promises the same numbers for ever.
    let mut state: u32 = 1;
    let mut random = |limit: i32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) as i32 % (2 * limit + 1) - limit
    };
    let mut bytes: Vec<u8> = Vec::new();
    for keep in 1..=8 {
        let spec = Spec::new(Name::of(built_in).keeping(keep), None);
        let kernels = spec.kernels(size, 8, environment::cpu()?, Arithmetic::Bounded)?;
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

/// `None` for a released built-in, and for a file, whose content is in the key already.
pub fn of_transform(spec: &Spec) -> Result<Option<String>> {
    let Some(built_in) = spec.built_in().map(|built_in| built_in.name) else { return Ok(None) };
    let released = RELEASED_TRANSFORMS.iter().find(|(name, _)| *name == built_in);
    let mut changed = Vec::new();
    for (place, size) in SIZES.into_iter().enumerate().filter(|(_, size)| spec.sizes().contains(size)) {
        let found = behaviour(built_in, size)?;
        changed.extend(Some(found).filter(|found| released.is_none_or(|(_, hashes)| hashes[place] != found)));
    }
    Ok((!changed.is_empty()).then(|| changed.join("-")))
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

    #[test]
    fn every_released_transform_and_the_splice_find_their_released_points() {
        for (name, hashes) in RELEASED_TRANSFORMS {
            assert_eq!(SIZES.map(|size| behaviour(name, size).unwrap_or_default()), hashes, "{name}");
        }
        assert_eq!(of_transform(&"rdct-k3-mmse@4+8+16+32".parse().unwrap()).unwrap(), None);
        assert_eq!(of_splice(), None, "if the edit changes no bit, add this to RELEASED_SPLICES");
    }

    #[test]
    fn an_edit_of_the_code_counts_and_one_of_a_comment_does_not() {
        let shim = embedded::SPLICE[0];
        let edited = |from: &str, to: &str| of_code(&[&shim.replace(from, to)]) != of_code(&[shim]);
        assert!(edited("size == 4", "size == 8") && !edited("// Block sizes", "  // Sizes"));
    }
}
