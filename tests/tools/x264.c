/* Holds a raw forward transform against x264's own. The arguments are its name, the grain of the samples, and the
 * factor by which its results are larger. */
#include <mrdct.h>
#include <stdio.h>
#include <stdlib.h>

/* Of the difference between two blocks, whose rows are 16 and 32 bytes apart. The result is transposed. */
void x264_8_sub8x8_dct8_sse2(int16_t coeff[64], uint8_t *source, uint8_t *prediction);

int main(int argc, char **argv) {
  static uint8_t source[8 * 16] __attribute__((aligned(64))), prediction[8 * 32] __attribute__((aligned(64)));
  static int16_t theirs[64] __attribute__((aligned(64)));
  mrdct_transform *t = argc == 4 ? mrdct_open(argv[1], 8, 8) : NULL;
  if (!t) return 2;
  const int grain = atoi(argv[2]), factor = atoi(argv[3]);
  srand(1);
  for (int block = 0; block < 1000; block++) {
    int16_t transposed[64];
    int32_t ours[64];
    for (int y = 0; y < 8; y++) {
      for (int x = 0; x < 8; x++) {
        source[16 * y + x] = (uint8_t)(rand() % 256 / grain * grain);
        prediction[32 * y + x] = (uint8_t)(rand() % 256 / grain * grain);
        /* x264 takes the columns first, and we take the rows. */
        transposed[8 * x + y] = (int16_t)(source[16 * y + x] - prediction[32 * y + x]);
      }
    }
    x264_8_sub8x8_dct8_sse2(theirs, source, prediction);
    if (mrdct_forward_raw(t, transposed, 8, ours) != 0) return 2;
    for (int i = 0; i < 64; i++) {
      if (ours[i] != factor * theirs[i]) {
        printf("block %d differs at (%d, %d)\n", block, i % 8, i / 8);
        return 1;
      }
    }
  }
  puts("1000 blocks agree");
  mrdct_close(t);
  return 0;
}
