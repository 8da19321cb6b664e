/* Uses the C of `--emit c` as its comment says, and holds that against the library. The argument is the name. */
#include <math.h>
#include <mrdct.h>
#include <stdio.h>
#include <stdlib.h>

extern const int fraction_bits;
extern const double forward_scale[8], inverse_scale[8];
void forward(const int64_t in[8], int64_t out[8]);
void inverse(const int64_t in[8], int64_t out[8]);

static void on_rows_then_transposed(void (*pass)(const int64_t *, int64_t *), int64_t block[8][8]) {
  int64_t rows[8][8];
  for (int y = 0; y < 8; y++) pass(block[y], rows[y]);
  for (int i = 0; i < 64; i++) block[i / 8][i % 8] = rows[i % 8][i / 8];
}

/* The small term keeps the last bit of a double from deciding a tie. */
static int64_t nearest(double value) { return (int64_t)floor(value + 0.5 + 1e-9); }

int main(int argc, char **argv) {
  const double gain = 16, unit = 1 << fraction_bits;
  mrdct_transform *t = argc == 2 ? mrdct_open(argv[1], 8, 8) : NULL;
  if (!t) return 2;
  for (int round = 0; round < 100; round++) {
    int16_t residual[64], coeff[64];
    int64_t block[8][8];
    for (int i = 0; i < 64; i++) block[i / 8][i % 8] = (residual[i] = (int16_t)(rand() % 511 - 255)) * (int64_t)unit;
    mrdct_forward(t, residual, 8, coeff);
    for (int pass = 0; pass < 2; pass++) on_rows_then_transposed(forward, block);
    for (int i = 0; i < 64; i++) {
      if (coeff[i] != nearest(block[i / 8][i % 8] * forward_scale[i / 8] * forward_scale[i % 8] * gain / unit)) return 1;
      coeff[i] = (int16_t)(coeff[i] / 100 * 100);
    }
    mrdct_inverse(t, coeff, residual, 8);
    for (int i = 0; i < 64; i++) {
      block[i % 8][i / 8] = nearest(coeff[i] * inverse_scale[i / 8] * inverse_scale[i % 8] * unit / gain);
    }
    for (int pass = 0; pass < 2; pass++) on_rows_then_transposed(inverse, block);
    for (int i = 0; i < 64; i++) {
      if (residual[i] != nearest(block[i % 8][i / 8] / unit)) return 1;
    }
  }
  puts("100 blocks agree");
  mrdct_close(t);
  return 0;
}
