//! The lines that the patch adds to HM, and how the place of each is found in any version.
//!
//! `hm_patch/hm-18.0.patch` is what this gives for HM 18.0. A test holds the two equal.

use super::cpp::{self, Line};
use anyhow::{Result, anyhow, ensure};
use regex_lite::Regex;

/// A tree may lack this file.
pub const CMAKE_FILE: &str = "CMakeLists.txt";
const DECODER: &str = "source/App/TAppDecoder/TAppDecCfg.cpp";
const ENCODER: &str = "source/App/TAppEncoder/TAppEncCfg.cpp";
const TRANSFORM: &str = "source/Lib/TLibCommon/TComTrQuant.cpp";

const PRECISION: &str = "m_extendedPrecisionProcessingFlag";
/// Those of `xT` and of `xIT`.
const TRANSFORM_PARAMETERS: usize = 8;

const INCLUDE: &str = "#include \"mrdct_hm.h\"";
const ADD_OPTIONS: &str = "  mrdct_hm::addOptions(opts);";

pub struct Insertion {
    pub file: &'static str,
    landmark: Landmark,
    pub line: &'static str,
}

enum Landmark {
    /// Before CMake's `add_subdirectory` of this folder.
    Subdirectory(&'static str),
    /// After the `#include` of this header.
    Include(&'static str),
    /// First in this function. Its parameters must have the names that the line passes on.
    StartOf(&'static str),
    /// In this function, before this statement, which must run whenever the function gets that far.
    Before(&'static str, &'static str),
}

const fn insert(file: &'static str, landmark: Landmark, line: &'static str) -> Insertion {
    Insertion { file, landmark, line }
}

pub const INSERTIONS: [Insertion; 12] = {
    use Landmark::{Before, Include, StartOf, Subdirectory};
    [
        insert(
            CMAKE_FILE,
            Subdirectory("source/Lib/TLibCommon"),
            "include( ${CMAKE_CURRENT_SOURCE_DIR}/mrdct/mrdct.cmake )",
        ),
        insert(DECODER, Include("TAppDecCfg.h"), INCLUDE),
        insert(DECODER, Before("TAppDecCfg::parseCfg", "po::setDefaults(opts);"), ADD_OPTIONS),
        insert(
            DECODER,
            Before("TAppDecCfg::parseCfg", "return true;"),
            "  if (!mrdct_hm::start(sizeof(Pel), false)) return false;",
        ),
        insert(ENCODER, Include("TAppEncCfg.h"), INCLUDE),
        insert(ENCODER, Before("TAppEncCfg::parseCfg", "po::setDefaults(opts);"), ADD_OPTIONS),
        insert(
            ENCODER,
            Before("TAppEncCfg::parseCfg", "return true;"),
            "  if (!mrdct_hm::start(sizeof(Pel), m_extendedPrecisionProcessingFlag)) return false;",
        ),
        insert(TRANSFORM, Include("TComTrQuant.h"), INCLUDE),
        insert(TRANSFORM, StartOf("TComTrQuant::transformNxN"), "  mrdct_hm::noteForward(rTu, compID, cQP);"),
        insert(TRANSFORM, StartOf("TComTrQuant::invTransformNxN"), "  mrdct_hm::noteInverse(rTu, compID, cQP);"),
        insert(
            TRANSFORM,
            StartOf("TComTrQuant::xT"),
            "  if (mrdct_hm::forward(channelBitDepth, useDST, piBlkResi, uiStride, psCoeff, iWidth, maxLog2TrDynamicRange, iHeight)) return;",
        ),
        insert(
            TRANSFORM,
            StartOf("TComTrQuant::xIT"),
            "  if (mrdct_hm::inverse(channelBitDepth, useDST, plCoef, pResidual, uiStride, iWidth, maxLog2TrDynamicRange, iHeight)) return;",
        ),
    ]
};

/// The mark of a line that earlier patches had in place of the two that describe a block.
pub const FORMER_MARK: &str = "mrdct_hm::notePlane";

impl Insertion {
    /// Whether a tree of an earlier release lacks it.
    pub fn describes_a_block(&self) -> bool {
        self.line.contains("mrdct_hm::note")
    }

    /// What any version of the line holds, and a lab's edit of it too.
    pub fn mark(&self) -> &'static str {
        match self.line.find("mrdct_hm::") {
            Some(start) => self.line[start..].split('(').next().unwrap_or_default(),
            None if self.file == CMAKE_FILE => "mrdct.cmake",
            None => "mrdct_hm.h",
        }
    }

    /// The number of `lines` that come before the new one.
    pub fn place(&self, lines: &[Vec<u8>]) -> Result<usize> {
        let matching = |pattern: String, texts: Vec<String>| {
            let pattern = Regex::new(&pattern)?;
            anyhow::Ok((0..texts.len()).filter(|&place| pattern.is_match(&texts[place])).collect::<Vec<usize>>())
        };
        match self.landmark {
            Landmark::Subdirectory(folder) => {
                let texts = lines.iter().map(|line| String::from_utf8_lossy(line).into_owned()).collect();
                let places = matching(format!(r#"^\s*(?i:add_subdirectory)\s*\([^)#]*{folder}[/"\s)]"#), texts)?;
                cpp::only(&places, &format!("add_subdirectory({folder})")).map_err(|cause| {
                    anyhow!(
                        "{cause}. If this file is not HM's own, patch with it moved away, and you get what to add to it"
                    )
                })
            }
            Landmark::Include(header) => {
                let texts = cpp::scan(lines).iter().map(Line::squeezed).collect();
                let places = matching(format!(r#"^#include["<](.*/)?{}[">]"#, regex_lite::escape(header)), texts)?;
                Ok(cpp::only(&places, &format!("#include \"{header}\""))? + 1)
            }
            Landmark::StartOf(name) => self.start_of(&cpp::scan(lines), name),
            Landmark::Before(name, statement) => {
                let lines = cpp::scan(lines);
                let lacks_member =
                    self.line.contains(PRECISION) && !lines.iter().any(|line| line.code.contains(PRECISION));
                ensure!(!lacks_member, "the encoder has no {PRECISION}, as it has from HM 16.5 to 18.0");
                before(&lines, name, statement)
            }
        }
    }

    fn start_of(&self, lines: &[Line], name: &str) -> Result<usize> {
        let function = cpp::function(lines, name)?;
        let has = |parameter: &str| {
            function.head.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == parameter)
        };
        for argument in Regex::new(r"(\w+)[,)]")?.captures_iter(self.line) {
            let argument = &argument[1];
            ensure!(has(argument), "{name} has no parameter {argument}, as it has from HM 16.5 to 18.0");
        }
        let parameters = function.head.matches(',').count() + 1;
        ensure!(
            !self.line.contains("iHeight") || parameters == TRANSFORM_PARAMETERS,
            "{name} has {parameters} parameters, and HM's has {TRANSFORM_PARAMETERS}. As in JEM, the others may choose a \
             transform or a shape of block that mrdct does not have"
        );
        Ok(function.body.start)
    }
}

fn before(lines: &[Line], name: &str, statement: &str) -> Result<usize> {
    let body = cpp::function(lines, name)?.body;
    let wanted = statement.replace(' ', "");
    let places: Vec<usize> = body.clone().filter(|&place| lines[place].squeezed().contains(&wanted)).collect();
    let what = format!("'{statement}' in {name}");
    let place = cpp::only(&places, &what)?;
    let previous = lines[..place].iter().rfind(|line| !line.code.is_empty() && !line.is_directive());
    let stands_alone = lines[place].squeezed().starts_with(&wanted)
        && lines[place].depth == lines[body.start].depth
        && previous.is_some_and(|line| line.code.ends_with([';', '{', '}']));
    ensure!(stands_alone, "{what} must begin line {}, and be under no condition", place + 1);
    Ok(place)
}
