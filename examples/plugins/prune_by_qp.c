/* The MRDCT for 8x8 blocks, pruned to its first four rows where the quantiser is coarse. To measure it:
 *
 *     mrdct sweep scenes --frames 1 --qp 22,27,32,37 --transforms plugin:THIS_FILE,mrdct,null
 *
 * plugin:THIS_FILE:LIMIT=25 sets the macro. `mrdct plugin header` prints the interface and its rules.
 */
#include "mrdct_plugin.h"

#ifndef LIMIT
#define LIMIT 30 /* Blocks with this QP or a higher one are pruned. */
#endif

int mrdct_plugin_forward(const mrdct_block *block, const int16_t *residual, ptrdiff_t stride, int32_t *coeff) {
    if (block->size != 8) {
        return 0; /* HM transforms this block itself. */
    }
    const int is_pruned = block->qp >= LIMIT;
    mrdct_forward_i32(mrdct_for_block(is_pruned ? "mrdct-k4" : "mrdct", block), residual, stride, coeff);

    /* Passes times the additions in each. */
    mrdct_count("adds", is_pruned ? 12 * 10 : 16 * 14);
    mrdct_count("mults", 0);
    mrdct_count("pruned", is_pruned);
    return 1;
}

/* Without this function, the decoder uses HEVC's inverse and the stream is standard. */
int mrdct_plugin_inverse(const mrdct_block *block, const int32_t *coeff, int16_t *residual, ptrdiff_t stride) {
    if (block->size != 8) {
        return 0;
    }
    mrdct_inverse_i32(mrdct_for_block(block->qp >= LIMIT ? "mrdct-k4" : "mrdct", block), coeff, residual, stride);
    return 1;
}
