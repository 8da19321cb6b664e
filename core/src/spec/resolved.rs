//! A transform's name together with what it points to, and from that the mathematics of one block size.

use super::file::{self, Content, Reading, Remarks};
use super::name::{Base, Name, default_sizes};
use crate::kernel::{Arithmetic, Cpu, Kernels};
use crate::transform::catalogue::{self, BuiltIn, Form};
use crate::transform::graph::Graph;
use crate::transform::matrix::Matrix;
use crate::transform::rounding::Rounding;
use crate::transform::{DST, Definition, points, sharing};
use crate::{Error, text};
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

#[derive(Debug, Clone, PartialEq)]
pub struct Spec {
    pub name: Name,
    /// What the file of a `file:` transform holds, read once.
    pub file: Option<Content>,
    /// What the user calls it in results.
    pub label: Option<String>,
    pub remarks: Remarks,
}

/// A codec opens one name at each of its sizes and depths. So many of the latest names stay parsed and checked.
const REMEMBERED: usize = 16;

/// Each with the text of its file, so that an edit is seen.
static PARSED: Mutex<Vec<(Option<String>, Spec)>> = Mutex::new(Vec::new());

impl FromStr for Spec {
    type Err = Error;

    /// Also checks that the transform exists at each of its sizes.
    fn from_str(name: &str) -> Result<Spec, Error> {
        let name: Name = name.parse()?;
        let path = if let Base::File(path) = &name.base { Some(path) } else { None };
        let text = path.map(|path| text::read(path)).transpose()?;
        let parsed = || PARSED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = parsed().iter().find(|(its_text, spec)| spec.name == name && *its_text == text) {
            return Ok(known.clone());
        }
        let spec = match path.zip(text.as_ref()) {
            Some((path, text)) => Spec::of_reading(name.clone(), file::read(path, text)?),
            None => Spec::new(name, None),
        };
        spec.sizes().into_iter().try_for_each(|size| spec.rows(size).map(drop))?;
        if spec.is_rounded() {
            spec.sizes().into_iter().try_for_each(|size| spec.at(size).map(drop))?;
        }
        let mut parsed = parsed();
        parsed.truncate(REMEMBERED - 1);
        parsed.insert(0, (text, spec.clone()));
        Ok(spec)
    }
}

/// HEVC's inverse takes each coefficient for that of its own row in the same place. `rows` have unit length.
fn misfit_to_hevc(rows: &Matrix, size: usize) -> Option<String> {
    let (kind, own) = if size == DST { ("DST", catalogue::hevc(DST)) } else { ("DCT", catalogue::dct(size)) };
    let size = points(size);
    let likeness = rows * &own.transposed();
    let misfit = |(place, weights): (usize, &[f64])| {
        let nearest = (0..size).max_by(|&a, &b| weights[a].abs().total_cmp(&weights[b].abs()))?;
        if weights[nearest].abs() > 1.01 * weights[place].abs() {
            return Some(format!("row {place} is most like the {kind}'s row {nearest}"));
        }
        (weights[place] < 0.0).then(|| format!("row {place} has the opposite sign"))
    };
    let misfits: Vec<String> = likeness.rows().enumerate().filter_map(misfit).collect();
    let others = if misfits.len() > 1 { format!(", and {} more differ", misfits.len() - 1) } else { String::new() };
    Some(format!(
        "with -enc, HEVC's inverse needs the {kind}'s rows in their order and sign. At {size} points, {}{others}. \
         So those coefficients are decoded wrongly, and HM only hides that by avoiding such blocks",
        misfits.first()?
    ))
}

impl Spec {
    pub fn new(name: Name, file: Option<Content>) -> Spec {
        Spec { name, file, label: None, remarks: Remarks::default() }
    }

    pub fn of_reading(name: Name, Reading { content, remarks }: Reading) -> Spec {
        Spec { remarks, ..Spec::new(name, Some(content)) }
    }

    /// How tables, plots and CSV files show it.
    pub fn title(&self) -> String {
        self.label.clone().unwrap_or_else(|| self.name.to_string())
    }

    /// Its sizes if it has no `@`: those that its file is written at, or a built-in's.
    pub fn own_sizes(&self) -> Vec<usize> {
        let of_built_in = || self.built_in().map_or(&[8][..], default_sizes).to_vec();
        self.file.as_ref().map_or_else(of_built_in, Content::sizes)
    }

    /// The block sizes that this transform replaces in a codec.
    pub fn sizes(&self) -> Vec<usize> {
        match (&self.name.base, self.name.suffixes.sizes.is_empty()) {
            (Base::Stock, _) => Vec::new(),
            (_, true) => self.own_sizes(),
            (_, false) => self.name.suffixes.sizes.clone(),
        }
    }

    /// The size that stands for it where only one can: 8, or else its smallest.
    pub fn main_size(&self) -> usize {
        self.sizes().into_iter().min_by_key(|&size| (size != 8, size)).unwrap_or(8)
    }

    /// The size of its transform for blocks of `size`. That is the DST for 4x4, if it has the DST and no 4-point DCT.
    pub fn size_for_blocks(&self, size: usize) -> usize {
        let sizes = self.sizes();
        if size == 4 && sizes.contains(&DST) && !sizes.contains(&4) { DST } else { size }
    }

    pub fn is(&self, built_in: &str) -> bool {
        self.name.is(built_in)
    }

    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        if let Base::BuiltIn(built_in) = self.name.base { Some(built_in) } else { None }
    }

    /// Whether its name has `-roundF`.
    pub fn is_rounded(&self) -> bool {
        self.name.suffixes.fraction.is_some()
    }

    /// A file that gives the same bits as its own, if it has one.
    pub fn file_text(&self) -> Option<String> {
        self.file.as_ref().map(|file| file.text(self.is_rounded()))
    }

    /// Why it may not be what the user takes it for.
    pub fn warnings(&self) -> Result<Vec<String>, Error> {
        let mut warnings = self.remarks.warnings.clone();
        let (mut passes_mean, mut misfit) = (true, None);
        for size in self.sizes() {
            let (rows, keep) = self.rows(size)?;
            let kept = rows.normalised().resized(keep, points(size));
            passes_mean &= kept.rows().any(|row| row.iter().sum::<f64>().abs() > 0.01);
            misfit = misfit.or_else(|| misfit_to_hevc(&kept, size).filter(|_| self.name.suffixes.encoder_only));
        }
        let lost = "no row passes a flat input, so the mean of every block is lost. Is the first row missing?";
        warnings.extend((self.file.is_some() && !passes_mean).then(|| lost.into()));
        warnings.extend(misfit);
        Ok(warnings)
    }

    /// Each remark after its name.
    pub fn about(&self, remarks: &[String]) -> Vec<String> {
        remarks.iter().map(|remark| format!("{}: {remark}", self.name)).collect()
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::new(format!("transform '{}': {cause}", self.name))
    }

    /// All rows of T at `size`, and how many of them are kept.
    fn rows(&self, size: usize) -> Result<(Matrix, usize), Error> {
        let own_sizes = self.own_sizes();
        if size == DST && !self.built_in().map_or(own_sizes.contains(&DST), BuiltIn::has_dst) {
            return Err(
                self.refusal("it has no DST; matched, hevc and null have one, and a graph file after 'size dst'")
            );
        } else if size != DST && own_sizes == [DST] {
            return Err(self.refusal(&format!("it has no {size}-point form; it holds only a DST")));
        }
        let smallest = match self.built_in() {
            Some(built_in) => built_in.matrix(size),
            None => self.file.as_ref().map(|file| file.matrix_for(size)),
        };
        let mut rows = smallest.ok_or_else(|| self.refusal("that is HM's own code; hevc computes the same here"))?;
        let size = points(size);
        if rows.width() > size {
            return Err(self.refusal(&format!("it has no {size}-point form; it starts at {} points", rows.width())));
        }
        while rows.width() < size {
            rows = rows.doubled();
        }
        let keep =
            if self.name.suffixes.keep == 8 { rows.height() } else { (self.name.suffixes.keep * size).div_ceil(8) };
        if keep > rows.height() {
            return Err(self.refusal(&format!("it asks for {keep} rows, but the file gives only {}", rows.height())));
        }
        Ok((rows, keep))
    }

    pub fn at(&self, size: usize) -> Result<Definition, Error> {
        let (rows, keep) = self.rows(size)?;
        let singular = || self.refusal("its matrix is singular");
        let steps = self.steps(size)?;
        let definition = match &steps {
            Some(steps) if self.is_rounded() => {
                steps.halving_exactly().with_shifts_joined().and_then(|exact| Definition::of_steps(&exact, keep))
            }
            Some(steps) => Definition::of_steps(steps, keep),
            None => {
                let kept = rows.resized(keep, rows.width());
                let kept = sharing::integer_rows(&kept).filter(|_| !self.is("dct")).unwrap_or(kept);
                Definition::of_matrix(&rows, kept, self.fast_graph(size, keep))
            }
        };
        let mut definition = definition.ok_or_else(singular)?;
        definition.built_in = self.built_in();
        if let Some(fraction) = self.name.suffixes.fraction {
            definition.rounding = Some(self.rounding(&definition, steps.as_ref(), fraction)?);
        }
        // With all rows of an orthogonal matrix, the transpose is the best inverse already.
        match self.name.suffixes.has_best_inverse && !(definition.is_orthogonal() && keep == rows.width()) {
            true => definition.with_best_inverse().ok_or_else(singular),
            false => Ok(definition),
        }
    }

    fn rounding(&self, definition: &Definition, steps: Option<&Graph>, fraction: u32) -> Result<Rounding, Error> {
        if self.is("hevc") {
            return Err(self.refusal("hevc has the standard's own rounding, in its core too; leave out -roundF"));
        }
        if !definition.is_multiplierless() {
            return Err(self.refusal("-roundF needs a graph of additions and shifts alone, and it has none"));
        }
        let rounding = Rounding::new(definition, steps, fraction);
        if rounding.inverse.is_none() && !self.name.suffixes.encoder_only {
            return Err(self.refusal(
                "its inverse multiplies, so -roundF cannot run it; -enc-roundF rounds the forward graph alone",
            ));
        }
        rounding.excess(definition).map_or(Ok(rounding), |cause| Err(self.refusal(&cause)))
    }

    /// `latest` is the highest version of the arithmetic to use.
    pub fn kernels(&self, size: usize, bit_depth: u32, cpu: Cpu, latest: Arithmetic) -> Result<Kernels, Error> {
        let encoder = self.at(size)?;
        let standard =
            self.name.suffixes.encoder_only.then(|| Spec::new(Name::of("hevc"), None).at(size)).transpose()?;
        Kernels::new(&encoder, standard.as_ref().unwrap_or(&encoder), bit_depth, cpu, latest)
            .ok_or_else(|| Error::new(format!("there is no kernel for blocks of {size}")))
    }

    /// The graph of a graph file or a lift at `size`, with all its rows. Under `-roundF` its halvings round.
    fn steps(&self, size: usize) -> Result<Option<Graph>, Error> {
        let smallest = match (self.built_in(), &self.file) {
            (Some(built_in @ BuiltIn { form: Form::Lifting | Form::LiftingAtEachSize | Form::ForwardOnly, .. }), _) => {
                built_in.steps(size).map(|steps| if self.is_rounded() { steps.rounding_down() } else { steps })
            }
            (_, Some(Content::Graphs(graphs))) if self.is_rounded() => {
                Some(file::graph_for(graphs, size).rounded.clone().map_err(|error| self.refusal(&error.to_string()))?)
            }
            (_, Some(Content::Graphs(graphs))) => Some(file::graph_for(graphs, size).exact.clone()),
            _ => None,
        };
        Ok(std::iter::successors(smallest, |steps| (steps.inputs() < points(size)).then(|| steps.doubled())).last())
    }

    fn fast_graph(&self, size: usize, keep: usize) -> Option<Graph> {
        let doubled = || Some(self.fast_graph(size / 2, keep.div_ceil(2))?.doubled().pruned(keep));
        match (self.built_in(), &self.file) {
            (Some(BuiltIn { form: Form::Additions(_), .. }), _) if size > 8 => doubled(),
            (Some(built_in), _) => built_in.graph(size, keep),
            (None, Some(_)) if size > self.own_sizes()[0] => doubled(),
            (None, file) => {
                sharing::add_and_shift(&sharing::integer_rows(&file.as_ref()?.matrix().resized(keep, size))?)
            }
        }
    }
}
