/* Holds the C that `mrdct transforms avc --emit c` writes against x264's own 8x8 transform. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

void forward(const int64_t in[8], int64_t out[8]);
/* Of the difference between two blocks, whose rows are 16 and 32 bytes apart. The result is transposed. */
void x264_8_sub8x8_dct8_sse2(int16_t coeff[64], uint8_t *source, uint8_t *prediction);

int main(void) {
  static uint8_t source[8 * 16] __attribute__((aligned(64))), prediction[8 * 32] __attribute__((aligned(64)));
  static int16_t theirs[64] __attribute__((aligned(64)));
  srand(1);
  for (int block = 0; block < 1000; block++) {
    int64_t rows[8][8], line[8], ours[8];
    for (int y = 0; y < 8; y++) {
      /* On multiples of 64, none of the standard's shifts drops a bit. */
      for (int x = 0; x < 8; x++) {
        source[16 * y + x] = (uint8_t)(rand() % 4 * 64);
        prediction[32 * y + x] = (uint8_t)(rand() % 4 * 64);
        line[x] = source[16 * y + x] - prediction[32 * y + x];
      }
      forward(line, rows[y]);
    }
    x264_8_sub8x8_dct8_sse2(theirs, source, prediction);
    for (int x = 0; x < 8; x++) {
      for (int y = 0; y < 8; y++) line[y] = rows[y][x];
      forward(line, ours);
      for (int y = 0; y < 8; y++) {
        if (ours[y] != 64 * theirs[8 * x + y]) {
          printf("block %d differs at (%d, %d)\n", block, y, x);
          return 1;
        }
      }
    }
  }
  puts("1000 blocks agree");
  return 0;
}
