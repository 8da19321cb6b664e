//! A transform's name together with what it points to, and from that the mathematics of one block size.

use super::definition::{Definition, Inverse};
use super::file::{self, Content, Reading, Remarks};
use super::graph::Graph;
use super::matrix::Matrix;
use super::name::{Base, Name};
use super::written::{Outputs, Terms, Written};
use super::{catalogue, flow, lifts, sharing};
use crate::Error;
use std::str::FromStr;

#[derive(Debug, Clone, PartialEq)]
pub struct Spec {
    pub name: Name,
    /// What the file of a `file:` transform holds, read once.
    pub file: Option<Content>,
    /// What the user calls it in results.
    pub label: Option<String>,
    pub remarks: Remarks,
}

impl FromStr for Spec {
    type Err = Error;

    /// Also checks that the transform exists at each of its sizes.
    fn from_str(text: &str) -> Result<Spec, Error> {
        let name: Name = text.parse()?;
        let spec = match &name.base {
            Base::File(path) => Spec::of_reading(name.clone(), file::read(path)?),
            _ => Spec::new(name, None),
        };
        spec.sizes().into_iter().try_for_each(|size| spec.rows(size).map(drop))?;
        Ok(spec)
    }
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

    /// The size of its file's rows, or 8.
    pub fn own_size(&self) -> usize {
        self.file.as_ref().map_or(8, |file| file.matrix().width())
    }

    /// The block sizes that this transform replaces in a codec.
    pub fn sizes(&self) -> Vec<usize> {
        match (&self.name.base, self.name.sizes.is_empty()) {
            (Base::Stock, _) => Vec::new(),
            (_, true) => vec![self.own_size()],
            (_, false) => self.name.sizes.clone(),
        }
    }

    /// The size that stands for it where only one can: 8, or else its smallest.
    pub fn main_size(&self) -> usize {
        self.sizes().into_iter().min_by_key(|&size| (size != 8, size)).unwrap_or(8)
    }

    pub fn is(&self, built_in: &'static str) -> bool {
        self.name.base == Base::BuiltIn(built_in)
    }

    /// Why its file may not mean what was read.
    pub fn warnings(&self) -> Result<Vec<String>, Error> {
        if self.file.is_none() {
            return Ok(Vec::new());
        }
        let (rows, keep) = self.rows(self.main_size())?;
        let passes_mean = rows.normalised().rows().take(keep).any(|row| row.iter().sum::<f64>().abs() > 0.01);
        let lost = "no row passes a flat input, so the mean of every block is lost. Is the first row missing?";
        Ok(self.remarks.warnings.iter().cloned().chain((!passes_mean).then(|| lost.into())).collect())
    }

    /// What its file holds. A built-in lift counts as a graph file.
    fn content(&self) -> Option<Content> {
        match self.name.base {
            Base::BuiltIn(name) => lifts::graph(name).map(Content::Graph),
            _ => self.file.clone(),
        }
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::new(format!("transform '{}': {cause}", self.name))
    }

    /// All rows of T at `size`, and how many of them are kept.
    fn rows(&self, size: usize) -> Result<(Matrix, usize), Error> {
        let smallest = match (&self.name.base, self.content()) {
            (Base::BuiltIn(name), None) => catalogue::matrix(name, size).or_else(|| catalogue::matrix(name, 8)),
            (_, content) => content.as_ref().map(Content::matrix),
        };
        let mut rows = smallest.ok_or_else(|| self.refusal("that is HM's own code; hevc computes the same here"))?;
        if rows.width() > size {
            return Err(self.refusal(&format!("it has no {size}-point form; it starts at {} points", rows.width())));
        }
        while rows.width() < size {
            rows = rows.doubled();
        }
        let keep = if self.name.keep == 8 { rows.height() } else { (self.name.keep * size).div_ceil(8) };
        if keep > rows.height() {
            return Err(self.refusal(&format!("it asks for {keep} rows, but the file gives only {}", rows.height())));
        }
        Ok((rows, keep))
    }

    pub fn at(&self, size: usize) -> Result<Definition, Error> {
        let (rows, keep) = self.rows(size)?;
        let whole = self.written(size);
        let written = whole.as_ref().map(|whole| whole.pruned(keep));
        let (matrix, graph) = match &written {
            Some(written) => {
                let graph = written.in_integers(Outputs::ScaledApart);
                (graph.matrix(), Some(graph))
            }
            None => {
                let kept = rows.resized(keep, size);
                (sharing::integer_rows(&kept).filter(|_| !self.is("dct")).unwrap_or(kept), self.fast_graph(size, keep))
            }
        };
        let unit = rows.normalised();
        let is_orthogonal = rows.has_orthogonal_rows();
        let inverse = if is_orthogonal { Some(unit.transposed()) } else { unit.pseudo_inverse() };
        let inverse = inverse.ok_or_else(|| self.refusal("its matrix is singular"))?.resized(size, keep);
        let undone =
            |terms: Terms| Some(Inverse::Undone(whole.as_ref()?.undone(terms)?.with_first_inputs(keep), terms));
        let kind = match is_orthogonal {
            true => Inverse::Transposed,
            false => undone(Terms::OneByOne).or_else(|| undone(Terms::Grouped)).unwrap_or(Inverse::Product),
        };
        let definition = Definition::new(matrix, graph, written, inverse, kind);
        // With all rows of an orthogonal matrix, the transpose is the best inverse already.
        match self.name.has_best_inverse && !(is_orthogonal && keep == size) {
            true => definition.with_best_inverse().ok_or_else(|| self.refusal("its matrix is singular")),
            false => Ok(definition),
        }
    }

    /// A graph file's graph at `size`, with all its rows.
    fn written(&self, size: usize) -> Option<Written> {
        let Some(Content::Graph(mut written)) = self.content() else { return None };
        while written.graph().inputs() < size {
            written = written.doubled();
        }
        Some(written)
    }

    fn fast_graph(&self, size: usize, keep: usize) -> Option<Graph> {
        let doubled = || Some(self.fast_graph(size / 2, keep.div_ceil(2))?.doubled().pruned(keep));
        match (&self.name.base, &self.file) {
            (Base::BuiltIn(name), _) if size > 8 && flow::MULTIPLIERLESS.contains(name) => doubled(),
            (Base::BuiltIn(name), _) => flow::graph(name, size, keep),
            (_, Some(_)) if size > self.own_size() => doubled(),
            (_, Some(file)) => sharing::add_and_shift(&sharing::integer_rows(&file.matrix().resized(keep, size))?),
            (_, None) => None,
        }
    }
}
