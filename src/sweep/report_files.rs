//! The names that a sweep's report may write, so that a clash with a user's own file is found before any encode.

use super::plan::Plan;
use crate::system::files;
use anyhow::Result;
use std::collections::HashSet;
use std::path::Path;

/// Of CSV files and of LaTeX tables.
const TABLES: [&str; 13] = [
    "points",
    "frames",
    "ranking",
    "bd",
    "bd_mean",
    "bd_range",
    "bd_range_mean",
    "bd_class",
    "equal_qp",
    "both_costs",
    "additions_against_bd_rate",
    "block_sizes",
    "cpu_time",
];
const PLOTS_OF_SETUP: [&str; 3] = ["rd", "gap", "qp"];
/// The name of a configuration follows each.
const PLOTS_OF_CONFIG: [&str; 3] = ["ranking_", "differences_", "additions_against_bd_rate_"];

/// Those that exist in `root`, relative to it.
pub fn present(root: &Path, plan: &Plan) -> Result<Vec<String>> {
    let of_setups =
        plan.setups.iter().flat_map(|setup| PLOTS_OF_SETUP.map(|plot| format!("{}_{plot}", setup.file_name())));
    let of_setups: HashSet<String> = of_setups.collect();
    let is_plot = |name: &String| {
        let stem = name.strip_suffix(".svg").or(name.strip_suffix(".pdf")).unwrap_or_default();
        of_setups.contains(stem) || PLOTS_OF_CONFIG.iter().any(|start| stem.starts_with(start))
    };
    let plots = files::list(&root.join("plots"))?.into_iter().map(|path| files::name(&path)).filter(is_plot);
    let tables = TABLES.iter().flat_map(|table| [format!("{table}.csv"), format!("tables/{table}.tex")]);
    let names = tables.chain(["report.html".into()]).chain(plots.map(|name| format!("plots/{name}")));
    Ok(names.filter(|name| root.join(name).symlink_metadata().is_ok()).collect())
}
