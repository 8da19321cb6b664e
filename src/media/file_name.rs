//! What the name of a raw clip says of its format.

use super::format::{Chroma, Fps, Hints, Size};
use crate::system::Usage;
use anyhow::Result;
use regex_lite::Regex;
use std::fmt::Display;

const NAMED_SIZES: [(&str, &str); 8] = [
    ("sqcif", "128x96"),
    ("qcif", "176x144"),
    ("cif", "352x288"),
    ("4cif", "704x576"),
    ("720p", "1280x720"),
    ("1080p", "1920x1080"),
    ("1440p", "2560x1440"),
    ("2160p", "3840x2160"),
];

/// Fills in what `known` leaves open. If the name gives two answers to such a question, the user is asked.
pub fn complete(name: &str, known: Hints) -> Result<Hints> {
    let name = name.to_lowercase();
    // Doubled separators let neighbouring words each match their own.
    let spaced = format!("_{}_", name.replace(['_', '-', ' '], "__"));
    let all = |pattern: &str| -> Result<Vec<String>> {
        Ok(Regex::new(pattern)?.captures_iter(&spaced).map(|found| found[1].to_owned()).collect())
    };
    let word = |pattern: &str| all(&format!("[_.]{pattern}[_.]"));

    if let Some(layout) = word(r"(nv12|nv21|yv12|p010(?:le)?|yuyv\d*|uyvy\d*|v210|rgb\d*|yuv4\d\dp?\d+be)")?.first() {
        let advice = "convert it to planar little-endian YUV with ffmpeg, or rename it if it is that";
        return Err(Usage(format!("its name says {layout}; {advice}")).into());
    }
    let mut sizes = all(r"(\d{2,}x\d{2,})")?;
    for (word_for_size, size) in NAMED_SIZES {
        sizes.extend(word(&format!(r"({word_for_size})[\d.]*"))?.iter().map(|_| size.to_owned()));
    }
    let number = r"(\d+(?:\.\d+)?)";
    let mut rates = word(&format!("{number}(?:fps|hz)"))?;
    rates.extend(word(&format!("(?:720|1080|1440|2160)p{number}"))?);
    let after_size = all(&format!(r"\d\dx\d{{2,}}(?:__|p|@){number}p?[_.]"))?;
    let is_rate = |rate: &String| rate.parse::<f64>().is_ok_and(|rate| rate <= 300.0);
    rates.extend(after_size.into_iter().filter(is_rate));
    let depths =
        [word(r"(\d{1,2})(?:__)?bits?")?, word(r"(8|9|1\d)b")?, word(r"(?:yuv4\d\dp?|4\d\dp|gray)(8|9|1\d)(?:le)?")?];
    let mut chromas = word(r"(?:yuvj?|i|p)?(400|420|422|444)(?:p?\d{1,2}le|p\d{0,2})?")?;
    chromas.extend(word(r"(gr[ae]y)(?:\d+le)?")?.iter().map(|_| "400".to_owned()));

    Ok(Hints {
        size: only::<Size>(known.size, &sizes, "--size")?,
        fps: only::<Fps>(known.fps, &rates, "--fps")?,
        bit_depth: only::<u32>(known.bit_depth, &depths.concat(), "--bit-depth")?,
        chroma: only::<Chroma>(known.chroma, &chromas, "--chroma")?,
    })
}

fn only<T: std::str::FromStr + PartialEq + Display + Copy>(
    known: Option<T>,
    found: &[String],
    flag: &str,
) -> Result<Option<T>> {
    let values: Vec<T> = found.iter().filter_map(|text| text.parse().ok()).collect();
    match (known, values.first(), values.iter().find(|&value| *value != values[0])) {
        (None, Some(first), Some(other)) => {
            Err(Usage(format!("its name is ambiguous: is it {first} or {other}? Say which with {flag}")).into())
        }
        _ => Ok(known.or(values.first().copied())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(name: &str) -> String {
        let Hints { size, fps, bit_depth, chroma } = complete(name, Hints::default()).unwrap();
        let parts = [
            size.map(|v| v.to_string()),
            fps.map(|v| v.to_string()),
            bit_depth.map(|v| v.to_string()),
            chroma.map(|v| v.to_string()),
        ];
        parts.map(|part| part.unwrap_or("?".into())).join(" ")
    }

    #[test]
    fn usual_names() {
        for (name, expected) in [
            ("BasketballPass_416x240_50.yuv", "416x240 50 ? ?"),
            ("D-BQSquare-5frames_224x128_60p_yuv420_8b.yuv", "224x128 60 8 4:2:0"),
            ("foreman_352x288_400.yuv", "352x288 ? ? 4:0:0"),
            ("foreman_part_QCIF_444.yuv", "176x144 ? ? 4:4:4"),
            ("sparks_ref_480x270.yuv42010le.yuv", "480x270 ? 10 4:2:0"),
            ("Tango2_3840x2160_60fps_10bit_420.yuv", "3840x2160 60 10 4:2:0"),
            ("a_1920x1080_29.97_yuv422p10le.yuv", "1920x1080 29.97 10 4:2:2"),
            ("ducks_1080p50.yuv", "1920x1080 50 ? ?"),
            ("a_1920x1080p30.yuv", "1920x1080 30 ? ?"),
            ("pacific_420x400_10bit.yuv", "420x400 ? 10 ?"),
            ("100007.yuv", "? ? ? ?"),
        ] {
            assert_eq!(read(name), expected, "{name}");
        }
    }

    #[test]
    fn two_answers_are_a_question_unless_a_flag_settles_it() {
        let name = "park_joy_420_720p50_frm0to9_480x270.yuv";
        let question = complete(name, Hints::default()).unwrap_err().to_string();
        assert!(question.contains("480x270 or 1280x720?"), "{question}");
        let size = "480x270".parse().ok();
        assert_eq!(complete(name, Hints { size, ..Hints::default() }).unwrap().size, size);
        assert!(complete("a_qcif_nv12.yuv", Hints::default()).is_err());
    }
}
