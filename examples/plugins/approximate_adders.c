/* The forward MRDCT with lower-part OR adders: the lowest BITS bits of a sum are an OR, and have no carry chain.
 * The inverse is the exact MRDCT. With BITS=0 the adders are exact, and 8-bit streams are those of mrdct. */
#include "mrdct_plugin.h"

#ifndef BITS
#define BITS 1
#endif

static int32_t add(int32_t a, int32_t b) {
    const int32_t low = (1 << BITS) - 1;
    const int32_t carry = 2 * (a & b & ((1 << BITS) >> 1)); /* From the highest of the low bits */
    return ((a & ~low) + (b & ~low) + carry) | ((a | b) & low);
}

static int32_t subtract(int32_t a, int32_t b) { return add(a, -b); }

/* One pass of 14 additions over the row x. It writes a column of y. */
static void pass(const int32_t x[8], int32_t *y) {
    const int32_t s0 = add(x[0], x[7]), s1 = add(x[1], x[6]), s2 = add(x[2], x[5]), s3 = add(x[3], x[4]);
    const int32_t outer = add(s0, s3), inner = add(s1, s2);
    y[0 * 8] = add(outer, inner);
    y[1 * 8] = subtract(x[0], x[7]);
    y[2 * 8] = subtract(s0, s3);
    y[3 * 8] = subtract(x[5], x[2]);
    y[4 * 8] = subtract(outer, inner);
    y[5 * 8] = subtract(x[6], x[1]);
    y[6 * 8] = subtract(s2, s1);
    y[7 * 8] = subtract(x[4], x[3]);
}

int mrdct_plugin_forward(const mrdct_block *block, const int16_t *residual, ptrdiff_t stride, int32_t *coeff) {
    if (block->size != 8) {
        return 0;
    }
    int32_t samples[64], half[64], raw[64];
    for (int i = 0; i < 64; i++) {
        samples[i] = residual[i / 8 * stride + i % 8];
    }
    for (int row = 0; row < 8; row++) {
        pass(samples + 8 * row, half + row);
    }
    for (int row = 0; row < 8; row++) {
        pass(half + 8 * row, raw + row);
    }
    mrdct_scale(mrdct_for_block("mrdct", block), raw, coeff);
    mrdct_count("adds", 16 * 14);
    mrdct_count("mults", 0);
    return 1;
}

int mrdct_plugin_inverse(const mrdct_block *block, const int32_t *coeff, int16_t *residual, ptrdiff_t stride) {
    if (block->size != 8) {
        return 0;
    }
    mrdct_inverse_i32(mrdct_for_block("mrdct", block), coeff, residual, stride);
    return 1;
}
