// HM's 2-D transforms and the shim's hooks, as Rust sees them.
#pragma once

#include <cstdint>

#include "rust/cxx.h"

void hm_init();
void hm_forward(int32_t depth, int32_t size, int32_t* block, int32_t* coeff);
void hm_inverse(int32_t depth, int32_t size, int32_t* coeff, int32_t* block);

bool shim_start(rust::Str name, std::size_t bytes_per_sample, bool extended_precision);
bool shim_forward(int32_t depth, int32_t size, bool use_dst, rust::Slice<const int16_t> block, rust::Slice<int32_t> coeff);
bool shim_inverse(int32_t depth, int32_t size, bool use_dst, rust::Slice<const int32_t> coeff, rust::Slice<int16_t> block);
