#include "bridge.h"

#include "mrdct_hm.h"

// HM defines these with external linkage, but its headers do not declare the transforms.
void initROM();
void xTrMxN(int bitDepth, int* block, int* coeff, int width, int height, bool useDst, int dynamicRange);
void xITrMxN(int bitDepth, int* coeff, int* block, int width, int height, bool useDst, int dynamicRange);

static const int kDynamicRange = 15;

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
  return mrdct_hm::forward(depth, use_dst, block.data(), size, coeff.data(), size, kDynamicRange);
}

bool shim_inverse(int32_t depth, int32_t size, bool use_dst, rust::Slice<const int32_t> coeff, rust::Slice<int16_t> block) {
  return mrdct_hm::inverse(depth, use_dst, coeff.data(), block.data(), size, size, kDynamicRange);
}
