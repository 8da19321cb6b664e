//! The names that a sweep's report may write, so that a clash with a user's own file is found before any encode.

use crate::collections::unique;
use crate::hm::setup::Setup;
use crate::sweep::candidate::{self, Candidate};
use crate::sweep::plan::Plan;
use crate::system::naming::safe_name;
use std::path::Path;

/// Each is a CSV file and a LaTeX table.
const TABLES: [&str; 8] =
    ["points", "bd", "bd_mean", "bd_range", "bd_range_mean", "bd_class", "equal_qp", "both_costs"];
const OTHERS: [&str; 8] = [
    "report.html",
    "frames.csv",
    "ranking.csv",
    "additions_against_bd_rate.csv",
    "tables/block_sizes.tex",
    "tables/cpu_time.tex",
    "tables/calls.tex",
    "tables/summary.tex",
];

fn plots(plan: &Plan) -> Vec<String> {
    let of_setup = |setup: &Setup| ["rd", "gap", "qp"].map(|plot| format!("{}_{plot}", setup.file_name()));
    let mut plots: Vec<String> = plan.setups.iter().flat_map(of_setup).collect();
    for config in unique(plan.setups.iter().map(|setup| &setup.config)) {
        plots.extend(["ranking", "differences"].map(|plot| format!("{plot}_{}", safe_name(config))));
        let at_sizes = plan.transforms.iter().map(|transform| candidate::at_sizes(config, &transform.sizes));
        let frontiers = unique(at_sizes.chain([config.clone()]));
        plots.extend(frontiers.iter().map(|name| format!("additions_against_bd_rate_{}", safe_name(name))));
    }
    plots
}

/// Those that exist in `root`, relative to it.
pub fn present(root: &Path, plan: &Plan) -> Vec<String> {
    let tables = TABLES.iter().flat_map(|table| [format!("{table}.csv"), format!("tables/{table}.tex")]);
    let plots = plots(plan).into_iter().flat_map(|plot| ["svg", "pdf"].map(|format| format!("plots/{plot}.{format}")));
    let sources = plan.transforms.iter().flat_map(Candidate::source_files).map(|(name, _)| name);
    let names = OTHERS.map(String::from).into_iter().chain(tables).chain(plots).chain(sources);
    names.filter(|name| root.join(name).symlink_metadata().is_ok()).collect()
}
