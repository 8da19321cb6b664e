//! Sends a block through the full and the pruned MRDCT and back: `cargo run --example round_trip`.

use mrdct::{Error, Transform};

fn main() -> Result<(), Error> {
    let residual: [i16; 64] = std::array::from_fn(|i| (i % 8 * 3 + i / 8 * 5) as i16 - 28);
    for name in ["mrdct", "mrdct-k4"] {
        let transform = Transform::open(name, 8, 8)?;
        let (mut coefficients, mut restored) = ([0; 64], [0; 64]);
        transform.forward(&residual, 8, &mut coefficients);
        transform.inverse(&coefficients, &mut restored, 8);
        let error = residual.iter().zip(restored).map(|(a, b)| a.abs_diff(b)).fold(0, u16::max);
        println!("{name}: largest error {error}");
        assert_eq!(error == 0, name == "mrdct", "only the full transform is lossless");
    }
    Ok(())
}
