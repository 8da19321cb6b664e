// Sends HM's blocks to libmrdct.a, and traces and counts them. HM is single-threaded, and so is this file.
// SPDX-License-Identifier: BSD-3-Clause
#include "mrdct_hm.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "mrdct.h"

namespace mrdct_hm {

Settings settings;

// `mrdct hm patch` fills this in.
const char kStamp[] = "mrdct-0123456789abcdef";

namespace {

const int kDynamicRange = 15;
const int kMaxSize = 32;
const int kMaxBitDepth = 16;

// Block sizes are powers of two, so a set of them is their sum.
int forwardSizes = 0;
int inverseSizes = 0;
mrdct_transform* handles[kMaxSize + 1][kMaxBitDepth + 1] = {};

std::FILE* trace = nullptr;
unsigned traced = 0;
unsigned long long inverseBlocks[kMaxSize + 1] = {};
unsigned long long lumaInverseBlocks[kMaxSize + 1] = {};
unsigned long long replacedInverseBlocks = 0;
bool isLumaNext = false;

bool refuse(const std::string& cause) {
  std::fprintf(stderr, "Error: --Transform=%s: %s\n", settings.transform.c_str(), cause.c_str());
  return false;
}

[[noreturn]] void stop(const std::string& cause) {
  refuse(cause);
  std::exit(EXIT_FAILURE);
}

// A decoder learns the bit depth only from the stream, so handles are opened when they are first needed.
const mrdct_transform* handle(int size, int bitDepth, int dynamicRange) {
  if (dynamicRange != kDynamicRange || bitDepth > kMaxBitDepth) {
    stop("extended precision is not supported");
  }
  mrdct_transform*& opened = handles[size][bitDepth];
  if (!opened && !(opened = mrdct_open(settings.transform.c_str(), size, bitDepth))) {
    stop(mrdct_last_error());
  }
  return opened;
}

void traceBlock(char direction, int size, int bitDepth, const int16_t* residual, std::ptrdiff_t stride,
                const int32_t* coeff) {
  std::fprintf(trace, "%c %d %d", direction, size, bitDepth);
  for (int i = 0; i < size * size; i++) {
    std::fprintf(trace, " %d", residual[i / size * stride + i % size]);
  }
  for (int i = 0; i < size * size; i++) {
    std::fprintf(trace, " %d", coeff[i]);
  }
  if (std::fputc('\n', trace) == EOF || std::fflush(trace) != 0) {
    stop("cannot write " + settings.traceFile + ": " + std::strerror(errno));
  }
  traced++;
}

void printStatistics() {
  std::printf(" Inverse transforms: 4x4 %llu, 8x8 %llu, 16x16 %llu, 32x32 %llu, replaced %llu\n", inverseBlocks[4],
              inverseBlocks[8], inverseBlocks[16], inverseBlocks[32], replacedInverseBlocks);
  std::printf(" Of those in luma: 4x4 %llu, 8x8 %llu, 16x16 %llu, 32x32 %llu\n", lumaInverseBlocks[4],
              lumaInverseBlocks[8], lumaInverseBlocks[16], lumaInverseBlocks[32]);
}

// In 4:2:2, HM transforms both halves of a chroma block if either has coefficients. An empty half does not count.
void count(const int32_t* coeff, int size, bool isReplaced) {
  if (std::any_of(coeff, coeff + size * size, [](int32_t value) { return value != 0; })) {
    inverseBlocks[size]++;
    lumaInverseBlocks[size] += isLumaNext;
    replacedInverseBlocks += isReplaced;
  }
}

void reset() {
  for (auto& ofSize : handles) {
    for (mrdct_transform*& opened : ofSize) {
      mrdct_close(opened);
      opened = nullptr;
    }
  }
  forwardSizes = inverseSizes = 0;
}

}  // namespace

bool start(std::size_t bytesPerSample, bool extendedPrecision) {
  reset();
  const int sizes = mrdct_sizes(settings.transform.c_str());
  if (sizes < 0) {
    return refuse(mrdct_last_error());
  }
  std::string name = "stock";
  if (sizes != 0) {
    if (bytesPerSample != sizeof(int16_t)) {
      return refuse("HM's high-bit-depth build is not supported; build it without HIGH_BITDEPTH");
    }
    if (extendedPrecision) {
      return refuse("extended precision is not supported; set --ExtendedPrecision=0");
    }
    const mrdct_transform* smallest = handle(sizes & -sizes, 8, kDynamicRange);
    name = mrdct_name(smallest);
    forwardSizes = sizes;
    inverseSizes = mrdct_is_encoder_only(smallest) ? 0 : sizes;
  }
  if (!settings.traceFile.empty()) {
    if (!(trace = std::fopen(settings.traceFile.c_str(), "w"))) {
      return refuse("cannot write " + settings.traceFile + ": " + std::strerror(errno));
    }
    std::fprintf(trace, "mrdct-trace 1 %s\n", name.c_str());
  }
  if (settings.printStatistics) {
    std::atexit(printStatistics);
  }
  std::printf("Transform                              : %s\n", name.c_str());
  return true;
}

void notePlane(bool isLuma) { isLumaNext = isLuma; }

bool forward(int bitDepth, bool useDst, const int16_t* residual, std::ptrdiff_t stride, int32_t* coeff, int size,
             int dynamicRange) {
  // HM sets useDst for intra luma of any size, but applies the DST to 4x4 only.
  if (!(forwardSizes & size) || (useDst && size == 4)) {
    return false;
  }
  mrdct_forward_i32(handle(size, bitDepth, dynamicRange), residual, stride, coeff);
  if (trace && traced < settings.traceLimit) {
    traceBlock('F', size, bitDepth, residual, stride, coeff);
  }
  return true;
}

bool inverse(int bitDepth, bool useDst, const int32_t* coeff, int16_t* residual, std::ptrdiff_t stride, int size,
             int dynamicRange) {
  const bool isReplaced = (inverseSizes & size) && !(useDst && size == 4);
  if (settings.printStatistics) {
    count(coeff, size, isReplaced);
  }
  if (!isReplaced) {
    return false;
  }
  mrdct_inverse_i32(handle(size, bitDepth, dynamicRange), coeff, residual, stride);
  if (trace && traced < settings.traceLimit) {
    traceBlock('I', size, bitDepth, residual, stride, coeff);
  }
  return true;
}

}  // namespace mrdct_hm
