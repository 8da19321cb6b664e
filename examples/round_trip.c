/* Sends a block through a transform and back.
 *
 *   mrdct install --prefix PREFIX
 *   cc round_trip.c $(PKG_CONFIG_PATH=PREFIX/lib/pkgconfig pkg-config --cflags --libs mrdct) && ./a.out mrdct-k4
 */
#include <mrdct.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  mrdct_transform *t = mrdct_open(argc > 1 ? argv[1] : "mrdct", 8, 8);
  if (!t) {
    fprintf(stderr, "%s\n", mrdct_last_error());
    return 1;
  }
  int16_t residual[64], coeff[64], restored[64];
  for (int i = 0; i < 64; i++) residual[i] = (int16_t)(i % 8 * 3 + i / 8 * 5);
  mrdct_forward(t, residual, 8, coeff);
  mrdct_inverse(t, coeff, restored, 8);

  int error = 0;
  for (int i = 0; i < 64; i++) error += abs(restored[i] - residual[i]);
  printf("%s: DC %d, total error %d\n", mrdct_name(t), coeff[0], error);
  mrdct_close(t);
  return 0;
}
