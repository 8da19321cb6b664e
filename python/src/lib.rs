//! `mrdct._native`: passes calls and arrays on to `mrdct::bindings`. The package around it checks their types.

use mrdct::bindings::{self, ArrayTransform, SweepTables, TransformSource, Values};
use numpy::{PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;

fn value_error(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pyclass(frozen)]
struct Transform(ArrayTransform);

impl Transform {
    fn open(source: TransformSource, size: Option<usize>, bit_depth: u32) -> PyResult<Transform> {
        ArrayTransform::open(source, size, bit_depth).map(Transform).map_err(value_error)
    }
}

#[pymethods]
impl Transform {
    #[staticmethod]
    fn named(name: &str, size: Option<usize>, bit_depth: u32) -> PyResult<Transform> {
        Transform::open(TransformSource::Name(name), size, bit_depth)
    }

    #[staticmethod]
    fn of_matrix(rows: Vec<Vec<f64>>, suffixes: &str, size: Option<usize>, bit_depth: u32) -> PyResult<Transform> {
        Transform::open(TransformSource::Matrix { rows: &rows, suffixes }, size, bit_depth)
    }

    #[staticmethod]
    fn of_graph(text: &str, suffixes: &str, size: Option<usize>, bit_depth: u32) -> PyResult<Transform> {
        Transform::open(TransformSource::Graph { text, suffixes }, size, bit_depth)
    }

    #[staticmethod]
    fn of_saved(path: &str, text: &str, suffixes: &str, size: Option<usize>, bit_depth: u32) -> PyResult<Transform> {
        Transform::open(TransformSource::Saved { path, text, suffixes }, size, bit_depth)
    }

    fn saved(&self) -> Option<(String, String, String)> {
        self.0.saved()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn forward(&self, py: Python, source: PyReadonlyArray2<i16>, mut target: PyReadwriteArray2<i16>) -> PyResult<()> {
        let width = source.shape()[1];
        let (source, target) = (source.as_slice()?, target.as_slice_mut()?);
        py.detach(|| self.0.forward(source, width, target)).map_err(value_error)
    }

    fn inverse(&self, py: Python, source: PyReadonlyArray2<i16>, mut target: PyReadwriteArray2<i16>) -> PyResult<()> {
        let width = source.shape()[1];
        let (source, target) = (source.as_slice()?, target.as_slice_mut()?);
        py.detach(|| self.0.inverse(source, width, target)).map_err(value_error)
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn cpu(&self) -> String {
        self.0.cpu()
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    #[getter]
    fn gain(&self) -> f64 {
        self.0.gain()
    }

    fn matrices(&self) -> HashMap<&'static str, Vec<Vec<f64>>> {
        self.0.matrices().into()
    }

    fn counts(&self) -> HashMap<&'static str, usize> {
        self.0.counts().into()
    }

    fn figures(&self) -> HashMap<&'static str, Option<f64>> {
        self.0.figures().into()
    }
}

/// The figure, and a warning if it is doubtful.
#[pyfunction]
fn bd_rate(anchor: Vec<(f64, f64)>, test: Vec<(f64, f64)>, method: &str) -> PyResult<(f64, Option<String>)> {
    bindings::bd_rate(&anchor, &test, method).map(|found| (found.value, found.warning)).map_err(value_error)
}

#[pyfunction]
fn bd_psnr(anchor: Vec<(f64, f64)>, test: Vec<(f64, f64)>, method: &str) -> PyResult<(f64, Option<String>)> {
    bindings::bd_psnr(&anchor, &test, method).map(|found| (found.value, found.warning)).map_err(value_error)
}

/// A column's key, its kind, and its values.
type Column = (String, &'static str, Py<PyAny>);
type Tables = HashMap<&'static str, Vec<Column>>;

fn column(py: Python, (key, values): (String, Values)) -> PyResult<Column> {
    Ok(match values {
        Values::Text(texts) => (key, "text", texts.into_py_any(py)?),
        Values::Whole(numbers) => (key, "whole", numbers.into_py_any(py)?),
        Values::Real(numbers) => (key, "real", numbers.into_py_any(py)?),
    })
}

/// A sweep's tables, and its warnings.
#[pyfunction]
fn load(py: Python, folder: PathBuf) -> PyResult<(Tables, Vec<String>)> {
    let SweepTables { tables, warnings } =
        py.detach(|| bindings::load(&folder)).map_err(|error| value_error(format!("{error:#}")))?;
    let mut converted = Tables::new();
    for (name, columns) in tables {
        converted.insert(name, columns.into_iter().map(|values| column(py, values)).collect::<PyResult<_>>()?);
    }
    Ok((converted, warnings))
}

#[pyfunction]
fn run_command(py: Python, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| mrdct::cli::run_as(program, arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Transform>()?;
    module.add_function(wrap_pyfunction!(bd_rate, module)?)?;
    module.add_function(wrap_pyfunction!(bd_psnr, module)?)?;
    module.add_function(wrap_pyfunction!(load, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
