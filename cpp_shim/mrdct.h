/* mrdct: low-complexity DCT approximations at HEVC's scale. Link with libmrdct.a -lpthread -ldl -lm.
 *
 * Strides count samples, and may be negative. Coefficients are N x N, row by row, and are all written.
 * No alignment is needed. Input and output must not overlap. A handle is immutable and can be shared
 * between threads.
 *
 * mrdct_open, mrdct_open_cpu and mrdct_sizes allocate, and so does a call that fails, for its message. No other does.
 * With a NULL handle a function reads and writes no buffer, sets that message, and returns "", 0 or, if it is a raw one, -1.
 * The floating-point rounding mode must be the default, to nearest, when a handle is opened and whenever it is used.
 * Under another mode shiftadd and matched give other bits, and the streams of shiftadd would not decode.
 *
 * Nothing unwinds into the caller. If memory runs out, or the library finds a fault in itself, it aborts the process.
 *
 * SPDX-License-Identifier: BSD-3-Clause
 */
#ifndef MRDCT_H
#define MRDCT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mrdct_transform mrdct_transform;

/* Stands among the sizes for the DST, which HEVC has for intra luma blocks of 4x4. */
#define MRDCT_DST 256

/* The library's version, such as "0.1.0". */
const char *mrdct_version(void);

/* Why this thread's latest failed call failed, or "". Valid until its next failure. */
const char *mrdct_last_error(void);

/* Opens BASE[-kK][-mmse][-enc][-roundF][@SIZES] for blocks of 4, 8, 16 or 32 and a bit depth of 8 to 12. NULL on error.
 * If the name lists sizes, `size` must be among them. With -enc, the inverse is HEVC's own.
 * For a DST, pass MRDCT_DST as the size; or pass 4, with a name that lists dst and not 4, such as "matched@dst".
 * The environment variable MRDCT_CPU (scalar, sse4.1, avx2, avx512 or neon) lowers the CPU level, and
 * MRDCT_ARITHMETIC=1 gives a matrix file the kernels of the first release even where an output is then off by more than 1. */
mrdct_transform *mrdct_open(const char *name, int size, int bit_depth);

/* The same, with the highest CPU level to use given here and not by MRDCT_CPU. */
mrdct_transform *mrdct_open_cpu(const char *name, int size, int bit_depth, const char *cpu);

/* Frees a handle. NULL is allowed. */
void mrdct_close(mrdct_transform *t);

/* The block sizes that a name replaces in a codec, ORed together: 24 for "mrdct@8+16", 0 for "stock". -1 on error.
 * MRDCT_DST is among them if the name replaces the DST. */
int mrdct_sizes(const char *name);

/* The handle's name in its usual spelling, the CPU level that it runs on, and whether its inverse is HEVC's, by -enc or as matched. */
const char *mrdct_name(const mrdct_transform *t);
const char *mrdct_cpu(const mrdct_transform *t);
int mrdct_is_encoder_only(const mrdct_transform *t);

/* g A X A' and its inverse, where A = D T has rows of unit length and g = 2^(15 - bit_depth) / N. */
void mrdct_forward(const mrdct_transform *t, const int16_t *residual, ptrdiff_t stride, int16_t *coeff);
void mrdct_inverse(const mrdct_transform *t, const int16_t *coeff, int16_t *residual, ptrdiff_t stride);

/* The same with HM's 32-bit coefficients. The inverse first saturates them to 16 bits. */
void mrdct_forward_i32(const mrdct_transform *t, const int16_t *residual, ptrdiff_t stride, int32_t *coeff);
void mrdct_inverse_i32(const mrdct_transform *t, const int32_t *coeff, int16_t *residual, ptrdiff_t stride);

/* The same for a plane of blocks_wide x blocks_high blocks. Their coefficients follow each other in raster order. */
void mrdct_forward_plane(const mrdct_transform *t, const int16_t *residual, ptrdiff_t stride, size_t blocks_wide,
                         size_t blocks_high, int16_t *coeff);
void mrdct_inverse_plane(const mrdct_transform *t, const int16_t *coeff, int16_t *residual, ptrdiff_t stride,
                         size_t blocks_wide, size_t blocks_high);

/* T X T' and T' Y T without any scaling, exact modulo 2^32: what the hardware computes. A row of T that holds
 * fractions such as 1/2 is first scaled up to integers by a power of two.
 * For a lifting graph, the inverse is its steps undone, in integers, in place of T'.
 * With -roundF they run all of the rounded transform but D, so the coefficients have F fractional bits.
 * They return 0, or -1 without writing if T is not an integer matrix, as for "dct". */
int mrdct_forward_raw(const mrdct_transform *t, const int16_t *residual, ptrdiff_t stride, int32_t *coeff);
int mrdct_inverse_raw(const mrdct_transform *t, const int32_t *coeff, int32_t *residual, ptrdiff_t stride);

/* Applies D and g to `raw`, which is T X T' as mrdct_forward_raw gives it, or as your own code computes it.
 * Each result is rounded to the nearest, with ties upwards, and saturated to 16 bits. Pruned coefficients become zero. */
void mrdct_scale(const mrdct_transform *t, const int32_t *raw, int32_t *coeff);

#ifdef __cplusplus
}
#endif

#endif
