//! The default image experiment against the same in NumPy, and its growth at ten times the pixels.
//! The arguments are a folder of images and a Python that has NumPy, Pillow and scikit-image.

mod common;

use common::{MRDCT, best_of, timed};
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

/// Both give the first five columns of summary.csv.
fn check(ours: &str, theirs: &str) -> Result<(), Box<dyn Error>> {
    assert_eq!(ours.lines().count() - 1, theirs.lines().count());
    for (ours, theirs) in ours.lines().skip(1).zip(theirs.lines()) {
        for ((a, b), tolerance) in ours.split(',').zip(theirs.split(',')).skip(1).zip([0.005, 0.0002, 0.01, 0.001]) {
            assert!((a.parse::<f64>()? - b.parse::<f64>()?).abs() <= tolerance, "{ours} against {theirs}");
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
    check(&std::fs::read_to_string(scratch.path().join("ours/summary.csv"))?, &numpy(None).1)?;
    let [ours, all, table] = best_of(ROUNDS, [&ours, &|| numpy(Some(scratch.path())).0, &|| numpy(None).0]);
    println!(
        "The results agree. On {} cores, the best of {ROUNDS} rounds: mrdct takes {ours:.2} s.",
        std::thread::available_parallelism()?
    );
    println!("NumPy, with pictures and every K: {all:.1} s, {:.1} times as long", all / ours);
    println!("NumPy, the table alone:           {table:.1} s, {:.1} times as long", table / ours);
    Ok(())
}
