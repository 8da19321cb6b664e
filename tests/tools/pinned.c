/* Hashes what the kernels put out. Each line of the input starts with a transform and a block size; the output repeats
 * those two, followed by four hashes over all bit depths: forward, inverse, both on input out of range, and raw. */
#include <inttypes.h>
#include <mrdct.h>
#include <stdio.h>

enum { MOST = 32 * 32, ROUNDS = 12 };
enum { FORWARD, INVERSE, OUT_OF_RANGE, RAW, KINDS };

static uint32_t state;

/* The same numbers on every platform, which rand() does not give. */
static int32_t draw(int32_t limit) {
  state = state * 1664525u + 1013904223u;
  return (int32_t)((state >> 8) % (2 * (uint32_t)limit + 1)) - limit;
}

static void mix(uint32_t *hash, int32_t value) {
  *hash = (*hash ^ (uint32_t)value) * 16777619u;
  *hash ^= *hash >> 15;
}

/* Noise, extremes, small values and flat blocks take turns. */
static void fill(int16_t *block, int count, int round, int32_t peak) {
  const int32_t level = draw(peak);
  for (int i = 0; i < count; i++) {
    const int32_t kinds[] = {draw(peak), 0, 0, level};
    block[i] = (int16_t)kinds[round % 4];
    if (round % 4 == 1) block[i] = (int16_t)(kinds[0] < 0 ? -peak : peak);
    if (round % 4 == 2) block[i] = (int16_t)(kinds[0] % 4);
  }
}

/* Leaves the coefficients in `wide`. */
static void forward(const mrdct_transform *t, int size, const int16_t *block, int32_t *wide, uint32_t *hash) {
  int16_t narrow[MOST];
  mrdct_forward(t, block, size, narrow);
  mrdct_forward_i32(t, block, size, wide);
  for (int i = 0; i < size * size; i++) {
    mix(hash, narrow[i]);
    mix(hash, wide[i]);
  }
}

static void inverse(const mrdct_transform *t, int size, const int32_t *wide, uint32_t *hash) {
  int16_t narrow[MOST] = {0}, from_narrow[MOST], from_wide[MOST];
  for (int i = 0; i < size * size; i++) narrow[i] = (int16_t)(wide[i] % 32768);
  mrdct_inverse(t, narrow, from_narrow, size);
  mrdct_inverse_i32(t, wide, from_wide, size);
  for (int i = 0; i < size * size; i++) {
    mix(hash, from_narrow[i]);
    mix(hash, from_wide[i]);
  }
}

static void raw(const mrdct_transform *t, int size, const int16_t *block, uint32_t *hash) {
  int32_t there[MOST], back[MOST];
  if (mrdct_forward_raw(t, block, size, there) != 0 || mrdct_inverse_raw(t, there, back, size) != 0) return;
  for (int i = 0; i < size * size; i++) {
    mix(hash, there[i]);
    mix(hash, back[i]);
  }
}

static void run(const mrdct_transform *t, int size, int depth, uint32_t *hashes) {
  int16_t block[MOST];
  int32_t wide[MOST];
  for (int round = 0; round < ROUNDS; round++) {
    const int32_t step = 1 + 37 * round;
    fill(block, size * size, round, (1 << depth) - 1);
    forward(t, size, block, wide, &hashes[FORWARD]);
    for (int i = 0; i < size * size; i++) wide[i] = wide[i] / step * step;
    inverse(t, size, wide, &hashes[INVERSE]);
    raw(t, size, block, &hashes[RAW]);

    fill(block, size * size, round, 32767);
    forward(t, size, block, wide, &hashes[OUT_OF_RANGE]);
    for (int i = 0; i < size * size; i++) wide[i] = draw(40000);
    inverse(t, size, wide, &hashes[OUT_OF_RANGE]);
  }
}

int main(void) {
  char name[200];
  int size;
  while (scanf("%199s %d%*[^\n]", name, &size) == 2) {
    uint32_t hashes[KINDS] = {0};
    state = 1;
    for (int depth = 8; depth <= 12; depth++) {
      mrdct_transform *t = mrdct_open(name, size, depth);
      if (!t) {
        fprintf(stderr, "%s\n", mrdct_last_error());
        return 1;
      }
      run(t, size, depth, hashes);
      mrdct_close(t);
    }
    printf("%s %d", name, size);
    for (int kind = 0; kind < KINDS; kind++) printf(" %08" PRIx32, hashes[kind]);
    printf("\n");
  }
  return 0;
}
