/* Another built-in transform for each block size. The DST stays with HM. */
#include "mrdct_plugin.h"

static const mrdct_transform *transform_for(const mrdct_block *block) {
    const char *name = block->size == 4 ? "mrdct" : block->size == 8 ? "lift18" : block->size == 16 ? "shiftadd" : "rdct";
    return mrdct_for_block(name, block);
}

int mrdct_plugin_forward(const mrdct_block *block, const int16_t *residual, ptrdiff_t stride, int32_t *coeff) {
    if (block->is_dst) {
        return 0;
    }
    mrdct_forward_i32(transform_for(block), residual, stride, coeff);
    return 1;
}

int mrdct_plugin_inverse(const mrdct_block *block, const int32_t *coeff, int16_t *residual, ptrdiff_t stride) {
    if (block->is_dst) {
        return 0;
    }
    mrdct_inverse_i32(transform_for(block), coeff, residual, stride);
    return 1;
}
