//! What every report repeats of how the transforms were read.

use crate::collections::unique;
use crate::render::page::Part;
use anyhow::Result;
use maud::{Markup, html};
use mrdct_core::spec::Spec;

/// The terminal has shown all this already, so the part is for the page alone.
pub fn part<'a>(specs: impl IntoIterator<Item = &'a Spec>) -> Result<Part> {
    let (mut notes, mut warnings) = (Vec::new(), Vec::new());
    for spec in specs {
        notes.extend(spec.about(&spec.remarks.notes));
        warnings.extend(spec.about(&spec.warnings()?));
    }
    let body = if notes.is_empty() {
        Markup::default()
    } else {
        html! { ul { @for note in unique(notes) { li { (note) } } } }
    };
    Ok(Part { title: "How the files were read".into(), warnings: unique(warnings), body, ..Part::default() })
}
