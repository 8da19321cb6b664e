//! The safe face of the kernels: a transform opened by name, run on slices.

use crate::Error;
use crate::kernel::{Cpu, Kernels};
use crate::spec::{Spec, environment};
use crate::transform::{SIZES_AND_DST, points, size_name};
use std::{ffi::CString, fmt};

/// One transform at one block size and bit depth. It is immutable, and can be shared between threads.
///
/// Strides count samples. Coefficients are N x N, row by row. Only opening allocates.
pub struct Transform {
    pub(crate) kernels: Kernels,
    pub(crate) name: CString,
    pub(crate) encoder_only: bool,
    pub(crate) cpu: Cpu,
    size: usize,
}

impl Transform {
    /// Opens a transform such as `mrdct`, `mrdct-k4` or `file:matrix.txt`, for blocks of `size` x `size`
    /// (4, 8, 16 or 32) and video of `bit_depth` bits (8 to 12). For a DST, open a name such as `matched@dst`
    /// with the size 4.
    ///
    /// It runs on the best instructions of this CPU, unless the environment variable `MRDCT_CPU` lowers the level.
    ///
    /// # Errors
    /// If the name, size, depth, matrix file or `MRDCT_CPU` is not valid.
    pub fn open(name: &str, size: usize, bit_depth: u32) -> Result<Transform, Error> {
        name.parse::<Spec>()?.open(size, bit_depth, environment::cpu()?)
    }

    /// N, the width and height of a block.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Transforms one block of residuals into coefficients at HEVC's scale. Pruned ones are written as zero.
    ///
    /// # Panics
    /// If a slice is too short for a block, or the stride is below N.
    pub fn forward(&self, residual: &[i16], stride: usize, coefficients: &mut [i16]) {
        self.kernels.forward.on_slices(residual, stride, coefficients, self.size);
    }

    /// Turns one block of coefficients back into residuals, reading only the kept ones.
    ///
    /// # Panics
    /// If a slice is too short for a block, or the stride is below N.
    pub fn inverse(&self, coefficients: &[i16], residual: &mut [i16], stride: usize) {
        self.kernels.inverse.on_slices(coefficients, self.size, residual, stride);
    }
}

// The tools reach these through types that the crate `mrdct` does not export, so they are no part of its API.
impl Spec {
    /// As [`Transform::open`], on a chosen level of the CPU.
    pub fn open(&self, size: usize, bit_depth: u32, cpu: Cpu) -> Result<Transform, Error> {
        let name = &self.name;
        let size = self.size_for_blocks(size);
        if !SIZES_AND_DST.contains(&size) {
            return Err(Error::new(format!("block size {size} is not supported; use 4, 8, 16 or 32")));
        }
        if !name.suffixes.sizes.is_empty() && !name.suffixes.sizes.contains(&size) {
            let size = size_name(size);
            return Err(Error::new(format!("transform '{name}': {size} is not among the sizes after its '@'")));
        }
        if !(8..=12).contains(&bit_depth) {
            return Err(Error::new(format!("bit depth {bit_depth} is not supported; use 8 to 12")));
        }
        Ok(Transform {
            kernels: self.kernels(size, bit_depth, cpu, environment::arithmetic()?)?,
            name: CString::new(name.to_string()).map_err(|_| Error::new("a name cannot hold a NUL character"))?,
            encoder_only: name.suffixes.encoder_only,
            cpu,
            size: points(size),
        })
    }
}

impl Kernels {
    pub fn of(transform: &Transform) -> &Kernels {
        &transform.kernels
    }
}

impl Cpu {
    pub fn of(transform: &Transform) -> Cpu {
        transform.cpu
    }
}

impl fmt::Debug for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transform").field("name", &self.name).field("size", &self.size).finish_non_exhaustive()
    }
}
