//! What the name of a raw clip says of its format.

use super::format::{Chroma, Fps, Hints, Size};
use crate::system::Usage;
use anyhow::Result;
use regex_lite::Regex;
use std::fmt::Display;
use std::str::FromStr;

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
/// NTSC's rates, as names spell them without the point.
const RUN_TOGETHER: [(&str, &str); 6] = [
    ("2397", "23.976"),
    ("2398", "23.976"),
    ("23976", "23.976"),
    ("2997", "29.97"),
    ("5994", "59.94"),
    ("11988", "119.88"),
];
/// A larger number without a unit is a count of frames or a chroma format.
const HIGHEST_BARE_RATE: f64 = 300.0;

const NUMBER: &str = r"(\d+(?:\.\d+)?)";
const SIZE: &str = r"\d{2,}x\d{2,}";
const CHROMA: &str = "400|420|422|444";
const DEPTH: &str = r"8|9|1\d";

/// The words of a name, in lower case. A point between digits stays in its number, and so does a unit after it.
struct Words(Vec<String>);

impl Words {
    fn of(name: &str) -> Result<Words> {
        let name = name.to_lowercase();
        let name =
            Regex::new(r"(\d)[-_ ](bits?|fps|hz)\b|(\d)[-_ ](bits?|fps|hz)(_)")?.replace_all(&name, "$1$2$3$4$5");
        let name = Regex::new(r"(\D)\.|\.(\D)")?.replace_all(&name, "${1}_${2}");
        Ok(Words(
            name.split(['_', '-', ' ', '(', ')', '[', ']', ','])
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect(),
        ))
    }

    /// The pattern's first group, in each word that it matches whole.
    fn find(&self, pattern: &str) -> Result<Vec<String>> {
        let pattern = Regex::new(&format!("^(?:{pattern})$"))?;
        Ok(self.0.iter().filter_map(|word| Some(pattern.captures(word)?.get(1)?.as_str().to_owned())).collect())
    }

    fn sizes(&self) -> Result<Vec<String>> {
        let mut sizes = self.find(&format!(r"(?:.*\D)?({SIZE})(?:\D.*)?"))?;
        for (word, size) in NAMED_SIZES {
            sizes.extend(self.find(&format!(r"({word})[\d.]*(?:fps|hz)?"))?.iter().map(|_| size.to_owned()));
        }
        Ok(sizes)
    }

    fn rates(&self) -> Result<Vec<String>> {
        let size = format!("(?:.*{SIZE}p?|(?:720|1080|1440|2160)p)");
        let mut bare = self.find(&format!("(?:.*{SIZE}[p@]|(?:720|1080|1440|2160)p){NUMBER}p?"))?;
        let follows_size = Regex::new(&format!("^.*{SIZE}p?$"))?;
        let next_words = self.0.windows(2).filter(|pair| follows_size.is_match(&pair[0])).map(|pair| pair[1].clone());
        bare.extend(Words(next_words.collect()).find(&format!("{NUMBER}p?"))?);
        let spelled = |rate: String| {
            RUN_TOGETHER.iter().find(|(short, _)| *short == rate).map_or(rate, |(_, long)| (*long).into())
        };
        let mut rates: Vec<String> = bare.into_iter().map(spelled).collect();
        rates.retain(|rate| rate.parse::<f64>().is_ok_and(|rate| rate <= HIGHEST_BARE_RATE));
        let with_unit = [
            self.find(&format!("{NUMBER}(?:fps|hz)"))?,
            self.find(&format!(r"{size}[p@]{NUMBER}(?:fps|hz)"))?,
            self.find(&format!(r"\d{{3,4}}p{NUMBER}(?:fps|hz)"))?,
        ];
        rates.extend(with_unit.concat().into_iter().map(spelled));
        Ok(rates)
    }

    fn depths(&self) -> Result<Vec<String>> {
        let alone = self.find(r"(\d{1,2})bits?")?;
        let before_chroma = self.find(&format!("({DEPTH})(?:b|b(?:its?)?(?:yuv|p)?(?:{CHROMA})p?)"))?;
        let after_chroma =
            self.find(&format!("(?:(?:yuv|i)(?:{CHROMA})p?|(?:{CHROMA})p|gray|gbrp)({DEPTH})(?:le|b|bits?)?"))?;
        // JVET writes size, rate, depth and colour primaries, as in 3840x2160p_60_10_709.
        let joined = self.0.join("_");
        let jvet = Regex::new(&format!(
            r"{SIZE}p?_[\d.]+(?:p|fps|hz)?_(8|10|12|16)_(?:(?:bt)?(?:601|709|2020|2100)|{CHROMA})(?:_|$)"
        ))?;
        let after_rate = jvet.captures(&joined).map(|found| found[1].to_owned());
        Ok([alone, before_chroma, after_chroma, after_rate.into_iter().collect()].concat())
    }

    fn chromas(&self) -> Result<Vec<String>> {
        let prefix = format!("(?:(?:{DEPTH})b(?:its?)?)?(?:yuvj?|i|p)?");
        let mut chromas = self.find(&format!(r"{prefix}({CHROMA})(?:p?\d{{1,2}}(?:le|b|bits?)|p\d{{0,2}})?"))?;
        chromas.extend(self.find(&format!("yuv({CHROMA})(?:{DEPTH})"))?);
        chromas.extend(self.find(r"(gr[ae]y)(?:\d+(?:le)?)?")?.iter().map(|_| "400".to_owned()));
        chromas.extend(self.find(r"(gbr)(?:p\d*(?:le)?)?")?.iter().map(|_| "444".to_owned()));
        Ok(chromas)
    }
}

/// Fills in what `known` leaves open. If the name gives two answers to such a question, the user is asked.
pub fn complete(name: &str, known: Hints) -> Result<Hints> {
    let words = Words::of(name)?;
    let layouts = r"(nv12|nv21|nv16|nv24|yv12|p01[026](?:le)?|yuyv\d*|yuy2|uyvy\d*|v210|rgb\d*|bgr\d*|yuv4\d\dp?\d+be)";
    if let Some(layout) = words.find(layouts)?.first() {
        let advice = "convert it to planar little-endian YUV with ffmpeg, or rename it if it is that";
        return Err(Usage(format!("its name says {layout}; {advice}")).into());
    }
    let chroma = only::<Chroma>(known.chroma, &words.chromas()?, "--chroma")?;
    if let (None, Some(word)) = (chroma, words.find(r"(.*[a-wyz](?:422|444)(?:[a-wyz].*)?)")?.first()) {
        return Err(
            Usage(format!("does '{word}' in its name give the chroma format? Say which it is with --chroma")).into()
        );
    }
    Ok(Hints {
        size: only::<Size>(known.size, &words.sizes()?, "--size")?,
        fps: only::<Fps>(known.fps, &words.rates()?, "--fps")?,
        bit_depth: only::<u32>(known.bit_depth, &words.depths()?, "--bit-depth")?,
        chroma,
    })
}

/// Each flag that differs from all that the name says of the same thing.
pub fn contradictions(name: &str, flags: Hints) -> Result<Vec<String>> {
    let words = Words::of(name)?;
    let all = [
        contradiction(flags.size, &words.sizes()?, "--size"),
        contradiction(flags.bit_depth, &words.depths()?, "--bit-depth"),
        contradiction(flags.chroma, &words.chromas()?, "--chroma"),
    ];
    Ok(all.into_iter().flatten().collect())
}

fn contradiction<T: FromStr + PartialEq + Display>(given: Option<T>, found: &[String], flag: &str) -> Option<String> {
    let values: Vec<T> = found.iter().filter_map(|text| text.parse().ok()).collect();
    let given = given.filter(|given| !values.contains(given))?;
    Some(format!("its name says {}, but {flag} says {given}", values.first()?))
}

fn only<T: FromStr + PartialEq + Display + Copy>(known: Option<T>, found: &[String], flag: &str) -> Result<Option<T>> {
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
            ("Screen_64x64_60p_8b444.yuv", "64x64 60 8 4:4:4"),
            ("a_64x64_29.97fps.yuv", "64x64 29.97 ? ?"),
            ("b_64x64p_50.yuv", "64x64 50 ? ?"),
            ("mobcal_720p5994.yuv", "1280x720 59.94 ? ?"),
            ("a_1920x1080_10_bit_422p.yuv", "1920x1080 ? 10 4:2:2"),
            ("a1920x1080@23.976fps.10bit444.yuv", "1920x1080 23.976 10 4:4:4"),
            ("CatRobot1_3840x2160p_60_10_709_420.yuv", "3840x2160 60 10 4:2:0"),
            ("sc_map_1280x720_60_8bit.gbr", "1280x720 60 8 4:4:4"),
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
        assert!(complete("video444_qcif.yuv", Hints::default()).is_err());
        assert!(complete("a_qcif_nv12.yuv", Hints::default()).is_err());
    }
}
