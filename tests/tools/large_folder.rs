//! A sweep's folder of many sequences, made from a real sweep of one. It is for the size and the time of a report.

use serde_json::Value;
use std::fs;
use std::path::Path;

/// The synthetic sequence, with 10 transforms beside stock.
pub const SWEEP: &str = "sweep --frames 1 --qp 22,27,32,37 --transforms \
    mrdct,mrdct-k4,null,rdct,sdct,bas2008,bas2009,pairwise,lift14,avc";

/// Each copy of the sequence has its own name and hash, and PSNRs that differ a little.
pub fn multiply(seed: &Path, target: &Path, sequences: usize) {
    let read = |name: &str| serde_json::from_slice::<Value>(&fs::read(seed.join(name)).unwrap()).unwrap();
    let (mut manifest, mut results) = (read("manifest.json"), read("results.json"));
    let (setup, points) = (manifest["setups"][0].take(), results["points"].take());
    let old_name = setup["clip"]["name"].as_str().unwrap();
    let mut noise = fastrand::Rng::with_seed(1);
    let mut setups = Vec::new();
    for number in 0..sequences {
        let name = format!("sequence_{number}");
        let mut copy = setup.clone();
        copy["clip"]["name"] = name.as_str().into();
        copy["clip"]["sha256"] = format!("{number:064}").into();
        setups.push(copy);
        for (job, point) in points.as_object().unwrap() {
            let (new_job, mut point) = (job.replace(old_name, &name), point.clone());
            point["psnr"][0] = (point["psnr"][0].as_f64().unwrap() + 0.05 * noise.f64()).into();
            results["points"][&new_job] = point;
            for (folder, ending) in [("logs", "_enc.log"), ("frames", ".png")] {
                let link = target.join(format!("{folder}/{new_job}{ending}"));
                fs::create_dir_all(link.parent().unwrap()).unwrap();
                fs::hard_link(seed.join(format!("{folder}/{job}{ending}")), link).unwrap();
            }
        }
    }
    manifest["setups"] = setups.into();
    fs::write(target.join("manifest.json"), manifest.to_string()).unwrap();
    fs::write(target.join("results.json"), results.to_string()).unwrap();
}
