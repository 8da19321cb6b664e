//! The reports of the hardware cross-check, of synthesis and of layout.

mod energy;
pub mod layout;
mod reference;
mod savings;
pub mod synthesis;
mod trade;
pub mod verification;

use crate::hardware::tools::Version;
use crate::render::page;
use crate::render::table::Table;
use crate::system::output::Output;
use anyhow::Result;
use maud::Markup;

/// Also writes `tools.csv`.
fn versions(versions: &[Version], output: &Output) -> Result<Markup> {
    let table = Table::of(versions).text("tool", "Tool or file", |row| &row.of);
    let table = table.text("version", "Version", |row| &row.version).finish();
    output.write("tools.csv", table.csv()?)?;
    page::table(output, "tools", "Made with", "logs/ has each tool's script and output.", &table)
}
