//! The portable kernel of [`Product4`].

use super::reals::F32x4;
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::product_4::Product4;
use crate::kernel::plan::{Method, Plan};
use crate::kernel::vector::four;
use crate::kernel::vector::reals::Reals;

impl<L> Kernel<L> for Product4 {
    const SIZE: usize = 4;

    fn new(plan: &Plan) -> Option<Self> {
        if let Method::Product4(plan) = &plan.method { Some(Product4::clone(plan)) } else { None }
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let block = four!(y => D::Input::to_words::<4>(source.read(y, 0)));
        let product = |y: usize, x: usize, j: usize| i32::from(block[y][j]) * i32::from(self.matrix[x][j]);
        let half = four!(y => four!(x => four!(j => product(y, x, j)).into_iter().sum::<i32>()));
        let term =
            |k: usize, y: usize, row: [i32; 4]| F32x4::of(&four!(x => row[x] as f32)) * F32x4::of(&self.weights[k][y]);
        let plain = |k: usize, y: usize| term(k, y, half[y]);
        let folded = |k: usize, y: usize| term(k, y, four!(x => half[y][x] + [1, -1][k % 2] * half[3 - y][x]));
        let rows = match self.is_mirrored {
            true => four!(k => folded(k, 0) + folded(k, 1)),
            false => four!(k => (plain(k, 0) + plain(k, 1)) + (plain(k, 3) + plain(k, 2))),
        };
        let rows = F32x4::rounded(F32x4::transposed(&rows));
        four!(y => target.write(y, 0, D::Output::from_words(rows[y])));
    }
}
