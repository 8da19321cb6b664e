/* Skips the transform of a block that will probably quantise to zero: one whose mean absolute residual is below
 * PERCENT of the quantiser's step. HM transforms all other blocks, and the stream is standard HEVC. */
#include <stdlib.h>
#include <string.h>

#include "mrdct_plugin.h"

#ifndef PERCENT
#define PERCENT 20
#endif

/* 64 times HEVC's step, which is 1 at QP 4 and doubles every 6. */
static long long step_times_64(const mrdct_block *block) {
    static const int first_steps[6] = {40, 45, 51, 57, 64, 72};
    const int qp = block->qp + 6 * (block->bit_depth - 8);
    return (long long)first_steps[qp % 6] << (qp / 6);
}

int mrdct_plugin_forward(const mrdct_block *block, const int16_t *residual, ptrdiff_t stride, int32_t *coeff) {
    const int size = block->size;
    long long sum = 0;
    for (int y = 0; y < size; y++) {
        for (int x = 0; x < size; x++) {
            sum += abs(residual[y * stride + x]);
        }
    }
    /* The test costs additions in every block. Its limit would come from a table. */
    mrdct_count("adds", size * size);
    mrdct_count("mults", 0);

    const int is_quiet = 100 * 64 * sum < PERCENT * step_times_64(block) * size * size;
    mrdct_count("skipped", is_quiet);
    if (is_quiet) {
        memset(coeff, 0, sizeof *coeff * size * size);
    }
    return is_quiet;
}
