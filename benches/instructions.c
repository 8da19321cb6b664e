/* One forward and one inverse block between marks, so that a trace of qemu can count their instructions.
 * Usage: instructions NAME SIZE LEVEL */
#include <mrdct.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int marks;

__attribute__((noinline)) static void mark(void) { marks = 0; }

int main(int count, char **words) {
  static int16_t residual[32 * 32], coeff[32 * 32];
  const int size = count == 4 ? atoi(words[2]) : 0;
  mrdct_transform *t = size ? mrdct_open_cpu(words[1], size, 8, words[3]) : NULL;
  if (!t) {
    fprintf(stderr, "usage: instructions NAME SIZE LEVEL. %s\n", mrdct_last_error());
    return 1;
  }
  mark();
  mrdct_forward(t, residual, size, coeff);
  mark();
  mrdct_inverse(t, coeff, residual, size);
  mark();
  mrdct_close(t);
  return 0;
}
