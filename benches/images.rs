//! The default image experiment against the same in NumPy, and its growth at ten times the pixels.
//! The arguments are a folder of images and a Python that has NumPy, Pillow and scikit-image.

mod common;

use common::{MRDCT, best_of, timed};
use std::collections::HashMap;
use std::error::Error;
use std::path::Path;
use std::process::Command;

const ROUNDS: usize = 3;

fn experiment(input: &Path, out: &Path) -> f64 {
    timed(Command::new(MRDCT).arg("images").arg(input).arg("--out").arg(out)).0
}

/// The peak memory of the largest child so far.
fn megabytes() -> f64 {
    // SAFETY: `rusage` is plain integers, for which zero is valid, and the pointer is to one.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    usage.ru_maxrss as f64 * 1024.0 / 1e6
}

fn growth(scratch: &Path) -> Result<(), Box<dyn Error>> {
    for height in [1000, 10_000] {
        let (path, mut random) = (scratch.join("large.pgm"), fastrand::Rng::with_seed(1));
        image::GrayImage::from_fn(2000, height, |x, y| [(x / 7 + y / 3) as u8 / 2 + random.u8(..40)].into())
            .save(&path)?;
        let [seconds] = best_of(ROUNDS, [&|| experiment(&path, &scratch.join("large"))]);
        println!("One image of {:>2} million pixels: {seconds:.2} s, {:.0} MB", height / 500, megabytes());
    }
    Ok(())
}

/// NumPy prints these columns of summary.csv, after the transform's name.
fn check(ours: &Path, theirs: &str) -> Result<(), Box<dyn Error>> {
    let columns = [("psnr", 0.005), ("ssim", 0.0002), ("nz_percent", 0.01), ("energy_percent", 0.001), ("bpp", 0.0001)];
    let rows: Vec<HashMap<String, String>> = csv::Reader::from_path(ours)?.deserialize().collect::<Result<_, _>>()?;
    assert_eq!(rows.len(), theirs.lines().count());
    for (ours, theirs) in rows.iter().zip(theirs.lines()) {
        assert_eq!(theirs.split(',').count(), 1 + columns.len());
        for ((column, tolerance), value) in columns.into_iter().zip(theirs.split(',').skip(1)) {
            assert!(
                (ours[column].parse::<f64>()? - value.parse::<f64>()?).abs() <= tolerance,
                "{ours:?} against {theirs}"
            );
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let [folder, python] = &common::arguments()[..] else {
        return Err("run this through scripts/bench images FOLDER".into());
    };
    let scratch = tempfile::tempdir()?;
    growth(scratch.path())?;

    let ours = || experiment(Path::new(folder), tempfile::tempdir().expect("a scratch folder").path());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/images_numpy.py");
    let numpy = |out: Option<&Path>| timed(Command::new(python).args([script, folder]).args(out));
    experiment(Path::new(folder), &scratch.path().join("ours"));
    // This run takes minutes, which evens out the noise by itself.
    let (all, their_table) = numpy(Some(scratch.path()));
    check(&scratch.path().join("ours/summary.csv"), &their_table)?;
    let [ours, table] = best_of(ROUNDS, [&ours, &|| numpy(None).0]);
    println!(
        "The results agree. On {} cores, the best of {ROUNDS} rounds: mrdct takes {ours:.2} s.",
        std::thread::available_parallelism()?
    );
    println!("NumPy, with pictures, rates and every K: {all:.1} s, {:.1} times as long", all / ours);
    println!("NumPy, the paper's table alone:          {table:.1} s, {:.1} times as long", table / ours);
    Ok(())
}
