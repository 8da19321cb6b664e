#include "bridge.h"

#include <stdexcept>

#include "mrdct_hm.h"

// HM defines these with external linkage, but its headers do not declare the transforms.
void initROM();
void xTrMxN(int bitDepth, int* block, int* coeff, int width, int height, bool useDst, int dynamicRange);
void xITrMxN(int bitDepth, int* coeff, int* block, int width, int height, bool useDst, int dynamicRange);

static const int kDynamicRange = 15;

static void checkLengths(int32_t depth, int32_t size, std::size_t block, std::size_t coeff) {
  if (depth < 8 || depth > 12 || (size != 4 && size != 8 && size != 16 && size != 32)) {
    throw std::invalid_argument("the depth is 8 to 12, and the size 4, 8, 16 or 32");
  }
  const std::size_t samples = size * size;
  if (block < samples || coeff < samples) {
    throw std::length_error("a slice is too short for the block");
  }
}

void hm_init() { initROM(); }

void hm_forward(int32_t depth, int32_t size, int32_t* block, int32_t* coeff) {
  xTrMxN(depth, block, coeff, size, size, false, kDynamicRange);
}

void hm_inverse(int32_t depth, int32_t size, int32_t* coeff, int32_t* block) {
  xITrMxN(depth, coeff, block, size, size, false, kDynamicRange);
}

bool shim_start(rust::Str name, std::size_t bytes_per_sample, bool extended_precision) {
  mrdct_hm::settings.transform = std::string(name);
  return mrdct_hm::start(bytes_per_sample, extended_precision);
}

bool shim_forward(int32_t depth, int32_t size, bool use_dst, rust::Slice<const int16_t> block, rust::Slice<int32_t> coeff) {
  checkLengths(depth, size, block.size(), coeff.size());
  return mrdct_hm::forward(depth, use_dst, block.data(), size, coeff.data(), size, kDynamicRange);
}

bool shim_inverse(int32_t depth, int32_t size, bool use_dst, rust::Slice<const int32_t> coeff, rust::Slice<int16_t> block) {
  checkLengths(depth, size, block.size(), coeff.size());
  return mrdct_hm::inverse(depth, use_dst, coeff.data(), block.data(), size, size, kDynamicRange);
}
