//! The shim keeps its state in globals, so one test runs every check in turn.

use mrdct_peers::bridge::*;

#[test]
fn the_shim_against_hms_own_butterflies() {
    hm_init();
    hevc_is_bit_identical();
    only_the_named_blocks_are_replaced();
    unsupported_modes_are_refused();
}

fn hevc_is_bit_identical() {
    let mut random = fastrand::Rng::with_seed(1);
    assert!(shim_start("hevc@4+8+16+32", 2, false));
    for (size, depth) in [4, 8, 16, 32].into_iter().flat_map(|size| (8..=12).map(move |depth| (size, depth))) {
        let (count, peak) = ((size * size) as usize, (1 << depth) - 1);
        for round in 0..200 {
            // Cross-component prediction can double a residual, and a hostile stream can hold any coefficient.
            let (residual_limit, coefficient_limit) = [(peak, 300), (2 * peak, 32767)][round % 2];
            let mut draw = |limit: i32| -> Vec<i32> {
                let extreme = |positive: bool| if positive || round % 8 > 5 { limit } else { -limit };
                (0..count)
                    .map(|_| if round % 4 < 2 { random.i32(-limit..=limit) } else { extreme(random.bool()) })
                    .collect()
            };
            let (mut block, mut coefficients) = (draw(residual_limit), draw(coefficient_limit));
            let narrow = |values: &[i32]| values.iter().map(|&v| v as i16).collect::<Vec<_>>();
            let (mut ours, mut restored, mut theirs) = (vec![0; count], vec![0; count], vec![0; count]);

            assert!(shim_forward(depth, size, false, &narrow(&block), &mut ours).unwrap());
            // SAFETY: both hold a block.
            unsafe { hm_forward(depth, size, block.as_mut_ptr(), theirs.as_mut_ptr()) };
            assert_eq!(ours, theirs, "forward, size {size}, {depth} bits");

            assert!(shim_inverse(depth, size, false, &coefficients, &mut restored).unwrap());
            // SAFETY: both hold a block.
            unsafe { hm_inverse(depth, size, coefficients.as_mut_ptr(), theirs.as_mut_ptr()) };
            assert_eq!(restored, narrow(&theirs), "inverse, size {size}, {depth} bits");
        }
    }
}

fn only_the_named_blocks_are_replaced() {
    let replaced = |name: &str, size: i32, intra_luma: bool| {
        assert!(shim_start(name, 2, false));
        let forward = shim_forward(8, size, intra_luma, &[0; 1024], &mut [0; 1024]).unwrap();
        (forward, shim_inverse(8, size, intra_luma, &[0; 1024], &mut [0; 1024]).unwrap())
    };
    assert_eq!(replaced("stock", 8, false), (false, false));
    assert_eq!(replaced("mrdct", 8, true), (true, true));
    assert_eq!(replaced("mrdct", 16, false), (false, false));
    assert_eq!(replaced("mrdct-enc", 8, false), (true, false));
    assert_eq!(replaced("mrdct@4", 4, false), (true, true));
    assert_eq!(replaced("mrdct@4", 4, true), (false, false), "4x4 intra luma keeps its DST");
}

fn unsupported_modes_are_refused() {
    assert!(!shim_start("mrdtc", 2, false));
    assert!(!shim_start("mrdct", 4, false));
    assert!(!shim_start("mrdct", 2, true));
    assert!(shim_start("stock", 4, true));
    assert!(shim_forward(8, 8, false, &[0; 63], &mut [0; 64]).is_err());
    assert!(shim_inverse(8, 8, false, &[0; 64], &mut [0; 63]).is_err());
    assert!(shim_inverse(8, 64, false, &[0; 4096], &mut [0; 4096]).is_err());
}
