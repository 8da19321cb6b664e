/* A plugin that only calls the built-in mrdct, so that its streams are that name's and its time shows the overhead. */
#include "mrdct_plugin.h"

int mrdct_plugin_forward(const mrdct_block *block, const int16_t *residual, ptrdiff_t stride, int32_t *coeff) {
    if (block->size != 8) {
        return 0;
    }
    mrdct_forward_i32(mrdct_for_block("mrdct", block), residual, stride, coeff);
    return 1;
}

int mrdct_plugin_inverse(const mrdct_block *block, const int32_t *coeff, int16_t *residual, ptrdiff_t stride) {
    if (block->size != 8) {
        return 0;
    }
    mrdct_inverse_i32(mrdct_for_block("mrdct", block), coeff, residual, stride);
    return 1;
}
