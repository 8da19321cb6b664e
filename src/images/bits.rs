//! The bits that baseline JPEG's entropy coding gives a block, with the luminance tables of its Annex K.

use std::sync::LazyLock;

/// The length of the code for each category of a DC difference.
const DC_LENGTHS: [u32; 12] = [2, 3, 3, 3, 3, 3, 4, 5, 6, 7, 8, 9];
/// The AC symbols by the length of their codes. A symbol is 16 times a run of zeros plus a category. All others take 16 bits.
const AC_SYMBOLS: [(u32, &[usize]); 12] = [
    (2, &[0x01, 0x02]),
    (3, &[0x03]),
    (4, &[0x00, 0x04, 0x11]),
    (5, &[0x05, 0x12, 0x21]),
    (6, &[0x31, 0x41]),
    (7, &[0x06, 0x13, 0x51, 0x61]),
    (8, &[0x07, 0x22, 0x71]),
    (9, &[0x14, 0x32, 0x81, 0x91, 0xa1]),
    (10, &[0x08, 0x23, 0x42, 0xb1, 0xc1]),
    (11, &[0x15, 0x52, 0xd1, 0xf0]),
    (12, &[0x24, 0x33, 0x62, 0x72]),
    (15, &[0x82]),
];
const END_OF_BLOCK: usize = 0x00;
const SIXTEEN_ZEROS: usize = 0xf0;

pub struct Tables {
    ac_lengths: [u32; 256],
    /// The places of a block, row by row, in the order of the scan, and the reverse.
    zigzag: [usize; 64],
    turns: [usize; 64],
}

pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let mut ac_lengths = [16; 256];
    for (length, symbols) in AC_SYMBOLS {
        symbols.iter().for_each(|&symbol| ac_lengths[symbol] = length);
    }
    let mut zigzag: [usize; 64] = std::array::from_fn(|place| place);
    zigzag.sort_by_key(|place| {
        let (row, column) = (place / 8, place % 8);
        (row + column, if (row + column) % 2 == 1 { row } else { column })
    });
    let mut turns = [0; 64];
    zigzag.iter().enumerate().for_each(|(turn, &place)| turns[place] = turn);
    Tables { ac_lengths, zigzag, turns }
});

/// The bits of the magnitude, which follow each code.
#[inline(always)]
fn category(level: i32) -> u32 {
    32 - level.unsigned_abs().leading_zeros()
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub fn places(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(place)
    })
}

impl Tables {
    /// `nonzero` has a bit for each place whose level counts; the others are taken as zero.
    #[inline(always)]
    pub fn block(&self, levels: &[i32; 64], nonzero: u64, previous_dc: i32) -> u32 {
        let dc = category(levels[0] - previous_dc);
        let mut bits = DC_LENGTHS[dc.min(11) as usize] + dc;
        let mut last = 0;
        for turn in places(places(nonzero & !1).fold(0, |scan, place| scan | 1 << self.turns[place])) {
            let run = turn - last - 1;
            let size = category(levels[self.zigzag[turn]]);
            bits += (run / 16) as u32 * self.ac_lengths[SIXTEEN_ZEROS];
            bits += self.ac_lengths[run % 16 * 16 + size.min(15) as usize] + size;
            last = turn;
        }
        bits + if last < 63 { self.ac_lengths[END_OF_BLOCK] } else { 0 }
    }
}
