// The MRDCT as a plain matrix product in double precision, for a copy of HM that has none of mrdct's code.
// The environment variable ROWS gives the number of rows that are kept.
#include <algorithm>
#include <cmath>
#include <cstdlib>

// Entry (k, n) of the paper's matrix with rows of unit length, or 0 in a row that is pruned.
inline double basis(int k, int n)
{
  static const int rows = std::atoi(std::getenv("ROWS"));
  static const int matrix[8][8] = {
    {1, 1, 1, 1, 1, 1, 1, 1},     {1, 0, 0, 0, 0, 0, 0, -1}, {1, 0, 0, -1, -1, 0, 0, 1}, {0, 0, -1, 0, 0, 1, 0, 0},
    {1, -1, -1, 1, 1, -1, -1, 1}, {0, -1, 0, 0, 0, 0, 1, 0}, {0, -1, 1, 0, 0, 1, -1, 0}, {0, 0, 0, -1, 1, 0, 0, 0}};
  static const double squaredLength[8] = {8, 2, 4, 2, 8, 2, 4, 2};
  return k < rows ? matrix[k][n] / std::sqrt(squaredLength[k]) : 0;
}

// HEVC's coefficients are 2^(15 - bitDepth) / 8 times the orthonormal ones.
inline void transformInFloatingPoint(bool isForward, int bitDepth, const int* source, int* target)
{
  const double gain = std::ldexp(1.0, 12 - bitDepth);
  double weights[8][8], half[8][8] = {};
  for (int i = 0; i < 8; i++)
    for (int j = 0; j < 8; j++)
      weights[i][j] = isForward ? basis(i, j) : basis(j, i);
  for (int i = 0; i < 8; i++)
    for (int j = 0; j < 8; j++)
      for (int n = 0; n < 8; n++)
        half[i][j] += weights[i][n] * source[8 * n + j];
  for (int i = 0; i < 8; i++)
    for (int j = 0; j < 8; j++)
    {
      double sum = 0;
      for (int n = 0; n < 8; n++)
        sum += half[i][n] * weights[j][n];
      const double scaled = isForward ? sum * gain : sum / gain;
      target[8 * i + j] = static_cast<int>(std::min(32767.0, std::max(-32768.0, std::floor(scaled + 0.5))));
    }
}
