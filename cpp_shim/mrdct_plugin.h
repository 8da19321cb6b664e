/* A plugin is your own code as the transform in HM. `mrdct plugin new idea.c` writes one to start from.
 *
 * Blocks   The plugin sees every block that HM would transform: all sizes and planes, and the DST's blocks too.
 *          Transform-skip and lossless blocks do not reach it.
 * Scale    Coefficients are size x size, row by row, and fit into 16 bits. They are 2^(15 - bit_depth) / size times
 *          those of an orthonormal transform. A function that returns 1 must have written every value of its output.
 * Threads  HM calls from one thread. Each encode and each decode is a process of its own.
 * State    Static variables last as long as that process. The encoder tries many blocks that the decoder never sees,
 *          so the inverse must depend only on its arguments. The forward function may depend on anything.
 * Floats   Leave the rounding mode as it is: to nearest. Do not compile with -ffast-math, which changes the
 *          floating-point mode of all of HM. mrdct compiles with -ffp-contract=off, for the same bits on every CPU.
 * Errors   Call abort() or exit(). That fails the point, and the sweep shows the end of HM's output.
 *
 * SPDX-License-Identifier: BSD-3-Clause
 */
#ifndef MRDCT_PLUGIN_H
#define MRDCT_PLUGIN_H

#include "mrdct.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this interface. A later mrdct runs the plugins of every earlier version. */
#define MRDCT_PLUGIN_VERSION 1

/* It only ever grows at its end. */
typedef struct mrdct_block {
    int size;      /* 4, 8, 16 or 32 */
    int bit_depth;
    int qp;        /* This block's, in its plane, on the 8-bit scale. Above 8 bits it can be negative. */
    int plane;     /* 0 is Y, 1 is Cb and 2 is Cr */
    int is_intra;
    int is_dst;    /* Whether HM would use the DST, as it does for 4x4 intra luma */
} mrdct_block;

/* The plugin defines these. Each returns 1 if it did the block, and 0 to leave it to HM. The inverse is optional, and
 * without it the stream is standard HEVC. Strides count samples. */
int mrdct_plugin_forward(const mrdct_block *block, const int16_t *residual, ptrdiff_t stride, int32_t *coeff);
int mrdct_plugin_inverse(const mrdct_block *block, const int32_t *coeff, int16_t *residual, ptrdiff_t stride);

/* It may call these two, and every function of mrdct.h. */

/* Adds to a counter. Its total in the encoder becomes the column count_NAME. A name has up to 40 letters, digits and
 * underscores, and there are at most 64 names. What the forward function adds to "adds" and "mults" also goes into
 * adds_percent and mults_percent. */
void mrdct_count(const char *name, long long amount);

/* The transform of this name, such as "mrdct-k4", at the block's size and bit depth. It is opened once, and must not be
 * closed. If it cannot be opened, HM stops with the cause. */
const mrdct_transform *mrdct_for_block(const char *name, const mrdct_block *block);

/* By this, HM knows which version a plugin was compiled for. One without it, as in another language, counts as 1. */
#ifndef MRDCT_IS_HOST
__attribute__((weak)) int mrdct_plugin_version = MRDCT_PLUGIN_VERSION;
#endif

#ifdef __cplusplus
}
#endif

#endif
