/* Holds every entry point of the C ABI against the MRDCT's matrix, from C. */
#include <assert.h>
#include <math.h>
#include <mrdct.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const int T[8][8] = {{1, 1, 1, 1, 1, 1, 1, 1},   {1, 0, 0, 0, 0, 0, 0, -1},    {1, 0, 0, -1, -1, 0, 0, 1},
                            {0, 0, -1, 0, 0, 1, 0, 0},  {1, -1, -1, 1, 1, -1, -1, 1}, {0, -1, 0, 0, 0, 0, 1, 0},
                            {0, -1, 1, 0, 0, 1, -1, 0}, {0, 0, 0, -1, 1, 0, 0, 0}};
static const double SQUARES[8] = {8, 2, 4, 2, 8, 2, 4, 2};

/* Two blocks side by side, stored bottom up at an odd address. */
enum { STRIDE = -17, FIRST = 7 * 17 + 1, SAMPLES = 8 * 17 };

static void check(const char *name, int keep, int depth) {
  mrdct_transform *t = mrdct_open(name, 8, depth);
  int16_t plane[SAMPLES] = {0}, back[SAMPLES] = {0}, again[SAMPLES] = {0}, coeff[64], both[128];
  int32_t wide[64], raw[64], raw_back[64];
  const int peak = (1 << depth) - 1;
  assert(t && !mrdct_is_encoder_only(t));
  for (int i = 0; i < SAMPLES; i++) plane[i] = (int16_t)(rand() % (2 * peak + 1) - peak);

  mrdct_forward(t, plane + FIRST, STRIDE, coeff);
  mrdct_forward_i32(t, plane + FIRST, STRIDE, wide);
  mrdct_forward_plane(t, plane + FIRST, STRIDE, 2, 1, both);
  assert(mrdct_forward_raw(t, plane + FIRST, STRIDE, raw) == 0 && mrdct_inverse_raw(t, raw, raw_back, 8) == 0);
  for (int i = 0; i < 64; i++) {
    int sum = 0, transposed = 0;
    for (int j = 0; j < 64; j++) {
      if (i / 8 < keep && i % 8 < keep) sum += T[i / 8][j / 8] * T[i % 8][j % 8] * plane[FIRST + j / 8 * STRIDE + j % 8];
      transposed += T[j / 8][i / 8] * T[j % 8][i % 8] * raw[j];
    }
    assert(raw[i] == sum && raw_back[i] == transposed && wide[i] == coeff[i] && both[i] == coeff[i]);
    assert(fabs(coeff[i] - round(ldexp(sum, 12 - depth) / sqrt(SQUARES[i / 8] * SQUARES[i % 8]))) <= 1);
  }

  mrdct_inverse_plane(t, both, back + FIRST, STRIDE, 2, 1);
  mrdct_inverse_i32(t, wide, again + FIRST, STRIDE);
  mrdct_inverse(t, both + 64, again + FIRST + 8, STRIDE);
  assert(memcmp(back, again, sizeof back) == 0);
  for (int i = 0; i < SAMPLES && keep == 8 && depth == 8; i++) assert(back[i] == (i % 17 ? plane[i] : 0));
  mrdct_close(t);
}

/* With the buffers NULL too, any access would crash. */
static void check_null_handle(void) {
  mrdct_forward(NULL, NULL, 8, NULL);
  assert(strstr(mrdct_last_error(), "handle is NULL"));
  mrdct_inverse(NULL, NULL, NULL, 8);
  mrdct_forward_i32(NULL, NULL, 8, NULL);
  mrdct_inverse_i32(NULL, NULL, NULL, 8);
  mrdct_forward_plane(NULL, NULL, 8, 2, 2, NULL);
  mrdct_inverse_plane(NULL, NULL, NULL, 8, 2, 2);
  assert(mrdct_forward_raw(NULL, NULL, 8, NULL) == -1 && mrdct_inverse_raw(NULL, NULL, NULL, 8) == -1);
  assert(!*mrdct_name(NULL) && !*mrdct_cpu(NULL) && !mrdct_is_encoder_only(NULL));
  mrdct_close(NULL);
}

int main(void) {
  for (int round = 0; round < 200; round++) {
    check("mrdct", 8, 8 + round % 5);
    check("Pruned", 4, 8 + round % 5);
  }
  assert(!mrdct_open("mrdtc", 8, 8) && strstr(mrdct_last_error(), "unknown name"));
  assert(!mrdct_open("mrdct", 7, 8) && !mrdct_open("mrdct", 8, 13) && !mrdct_open(NULL, 8, 8));
  assert(!mrdct_open_cpu("mrdct", 8, 8, "mmx") && mrdct_sizes("hevc@4+32") == 36 && mrdct_sizes("") == -1);
  check_null_handle();
  mrdct_transform *t = mrdct_open("dct", 8, 8);
  int16_t block[64] = {0};
  int32_t raw[64];
  assert(mrdct_forward_raw(t, block, 8, raw) == -1);
  printf("%s on %s\n", mrdct_version(), mrdct_cpu(t));
  mrdct_close(t);
  return 0;
}
