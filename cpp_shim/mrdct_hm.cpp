// Sends HM's blocks to libmrdct.a or to a plugin, and traces and counts them. HM is single-threaded, and so is this file.
// SPDX-License-Identifier: BSD-3-Clause
#define MRDCT_IS_HOST
#include "mrdct_hm.h"

#include <strings.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "mrdct_hm_loader.h"
#include "mrdct_hm_statistics.h"
#include "mrdct_plugin.h"
#include "mrdct_stamp.h"

namespace mrdct_hm {

Settings settings;

const char kStamp[] = MRDCT_LIBRARY_STAMP " with mrdct-protocol-3";

namespace {

const int kDynamicRange = 15;
const int kMaxBitDepth = 16;
const std::size_t kMaxCounters = 64;
const std::size_t kMaxCounterName = 40;
const char kPluginPrefix[] = "plugin:";

// Block sizes are powers of two, so a set of them is their sum.
int forwardSizes = 0;
int inverseSizes = 0;
Plugin plugin;
bool isInForward = false;

struct Opened {
  std::string name;
  mrdct_transform* handle;
};
// By size, with the handles for blocks of the DST in the place of size 0.
std::vector<Opened> opened[kMaxSize + 1][kMaxBitDepth + 1];

// What transformNxN or invTransformNxN has told of the block that comes next.
struct Context {
  int plane = 0;
  int qpAtBitDepth = 0;
  bool isIntra = false;
  bool isKnown = false;
} context;

std::FILE* trace = nullptr;
unsigned traced = 0;
Statistics statistics;

bool refuse(const std::string& cause) {
  std::fprintf(stderr, "Error: --Transform=%s: %s\n", settings.transform.c_str(), cause.c_str());
  return false;
}

[[noreturn]] void stop(const std::string& cause) {
  refuse(cause);
  std::exit(EXIT_FAILURE);
}

// A decoder learns the bit depth only from the stream, so handles are opened when they are first needed.
// For a block of the DST, a name without one gives its 4x4 DCT.
const mrdct_transform* handle(const char* name, int size, bool isDst, int bitDepth) {
  if (size <= 0 || size > kMaxSize || bitDepth < 0 || bitDepth > kMaxBitDepth) {
    stop("there is no transform of size " + std::to_string(size) + " at " + std::to_string(bitDepth) + " bits");
  }
  std::vector<Opened>& candidates = opened[isDst ? 0 : size][bitDepth];
  for (const Opened& candidate : candidates) {
    if (std::strcmp(candidate.name.c_str(), name) == 0) {
      return candidate.handle;
    }
  }
  const bool takesDst = isDst && (mrdct_sizes(name) & MRDCT_DST);
  mrdct_transform* transform = mrdct_open(name, takesDst ? MRDCT_DST : size, bitDepth);
  if (!transform) {
    stop(mrdct_last_error());
  }
  candidates.push_back({name, transform});
  return transform;
}

// The library, the trace and the statistics know only square blocks of up to 32 samples a side.
mrdct_block describe(int bitDepth, bool useDst, int width, int height) {
  if (width > kMaxSize || (height != kHeightNotGiven && height != width)) {
    stop("this HM transforms a block of " + std::to_string(width) + "x" + std::to_string(height) +
         ", but only square blocks of up to 32x32 are supported");
  }
  if (plugin.forward && !context.isKnown) {
    stop("this HM does not tell the plugin a block's plane and QP. Run `mrdct hm patch`, and build it again");
  }
  const int qp = context.qpAtBitDepth - 6 * (bitDepth - 8);
  // HM sets useDst for intra luma of any size, but applies the DST to 4x4 only.
  return {width, bitDepth, qp, context.plane, context.isIntra, useDst && width == 4};
}

// Whether the block goes to the plugin, or to the library, which replaces these `sizes`.
bool isOffered(const mrdct_block& block, bool hasPlugin, int sizes, int dynamicRange) {
  const bool isOurs = hasPlugin || (sizes & (block.is_dst ? MRDCT_DST : block.size));
  if (isOurs && dynamicRange != kDynamicRange) {
    stop("extended precision is not supported");
  }
  return isOurs;
}

void traceBlock(char direction, const mrdct_block& block, const int16_t* residual, std::ptrdiff_t stride,
                const int32_t* coeff) {
  if (!trace || traced >= settings.traceLimit) {
    return;
  }
  const int size = block.size;
  const std::string sizeName = block.is_dst && (forwardSizes & MRDCT_DST) ? "dst" : std::to_string(size);
  std::fprintf(trace, "%c %s %d", direction, sizeName.c_str(), block.bit_depth);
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

void printStatistics() { statistics.print(); }

Counter& counter(const char* name) {
  for (Counter& known : statistics.counters) {
    if (std::strcmp(known.name.c_str(), name) == 0) {
      return known;
    }
  }
  const std::size_t length = std::strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
  if (length == 0 || length > kMaxCounterName || name[length] != '\0') {
    stop(std::string("mrdct_count: '") + name + "' is not a name of 1 to 40 letters, digits and underscores");
  }
  if (statistics.counters.size() == kMaxCounters) {
    stop("mrdct_count: there are more than 64 names");
  }
  statistics.counters.push_back({name, 0, 0});
  return statistics.counters.back();
}

[[noreturn]] void probeAndExit() {
  std::ifstream requests(settings.probeFile);
  std::ofstream answers(settings.probeFile + ".out");
  if (!plugin.forward || !plugin.probe(requests, answers)) {
    stop("--TransformProbe needs a plugin, and a file of requests");
  }
  std::exit(EXIT_SUCCESS);
}

void reset() {
  for (auto& ofSize : opened) {
    for (std::vector<Opened>& candidates : ofSize) {
      for (const Opened& candidate : candidates) {
        mrdct_close(candidate.handle);
      }
      candidates.clear();
    }
  }
  forwardSizes = inverseSizes = 0;
  plugin = Plugin();
}

}  // namespace

bool start(std::size_t bytesPerSample, bool extendedPrecision) {
  reset();
  std::string name = settings.transform;
  const bool isPlugin = strncasecmp(name.c_str(), kPluginPrefix, std::strlen(kPluginPrefix)) == 0;
  const int sizes = isPlugin ? 0 : mrdct_sizes(name.c_str());
  if (sizes < 0) {
    return refuse(mrdct_last_error());
  }
  const bool isStock = !isPlugin && sizes == 0;
  if (!isStock && bytesPerSample != sizeof(int16_t)) {
    return refuse("HM's high-bit-depth build is not supported; build it without HIGH_BITDEPTH");
  }
  if (!isStock && extendedPrecision) {
    return refuse("extended precision is not supported; set --ExtendedPrecision=0");
  }
  if (isStock) {
    name = "stock";
  } else if (isPlugin) {
    const std::string cause = plugin.load(name.substr(std::strlen(kPluginPrefix)));
    if (!cause.empty()) {
      return refuse(cause);
    }
  } else {
    const bool isOnlyDst = sizes == MRDCT_DST;
    const mrdct_transform* smallest = handle(settings.transform.c_str(), isOnlyDst ? 4 : sizes & -sizes, isOnlyDst, 8);
    name = mrdct_name(smallest);
    forwardSizes = sizes;
    inverseSizes = mrdct_is_encoder_only(smallest) ? 0 : sizes;
  }
  if (!settings.traceFile.empty()) {
    if (!(trace = std::fopen(settings.traceFile.c_str(), "w"))) {
      return refuse("cannot write " + settings.traceFile + ": " + std::strerror(errno));
    }
    // Only version 2 has blocks of the size "dst".
    std::fprintf(trace, "mrdct-trace %d %s\n", sizes & MRDCT_DST ? 2 : 1, name.c_str());
  }
  if (settings.printStatistics) {
    std::atexit(printStatistics);
  }
  std::printf("Transform                              : %s\n", name.c_str());
  if (isPlugin) {
    // If the plugin crashes, the log still shows how far HM got.
    std::fflush(stdout);
  }
  if (!settings.probeFile.empty()) {
    probeAndExit();
  }
  return true;
}

void noteBlock(int plane, int qpAtBitDepth, bool isIntra) {
  context.plane = plane;
  context.qpAtBitDepth = qpAtBitDepth;
  context.isIntra = isIntra;
  context.isKnown = true;
}

bool forward(int bitDepth, bool useDst, const int16_t* residual, std::ptrdiff_t stride, int32_t* coeff, int size,
             int dynamicRange, int height) {
  if (!plugin.forward && forwardSizes == 0 && !settings.printStatistics) {
    return false;
  }
  const mrdct_block block = describe(bitDepth, useDst, size, height);
  bool isReplaced = isOffered(block, plugin.forward != nullptr, forwardSizes, dynamicRange);
  if (plugin.forward) {
    isInForward = true;
    isReplaced = plugin.forward(&block, residual, stride, coeff) != 0;
    isInForward = false;
  } else if (isReplaced) {
    mrdct_forward_i32(handle(settings.transform.c_str(), size, block.is_dst, bitDepth), residual, stride, coeff);
  }
  statistics.addForward(block, isReplaced);
  if (isReplaced) {
    traceBlock('F', block, residual, stride, coeff);
  }
  return isReplaced;
}

bool inverse(int bitDepth, bool useDst, const int32_t* coeff, int16_t* residual, std::ptrdiff_t stride, int size,
             int dynamicRange, int height) {
  if (!plugin.inverse && inverseSizes == 0 && !settings.printStatistics) {
    return false;
  }
  const mrdct_block block = describe(bitDepth, useDst, size, height);
  bool isReplaced = isOffered(block, plugin.inverse != nullptr, inverseSizes, dynamicRange);
  if (plugin.inverse) {
    isReplaced = plugin.inverse(&block, coeff, residual, stride) != 0;
  } else if (isReplaced) {
    mrdct_inverse_i32(handle(settings.transform.c_str(), size, block.is_dst, bitDepth), coeff, residual, stride);
  }
  if (settings.printStatistics) {
    statistics.addInverse(block, coeff, isReplaced, plugin.inverse != nullptr);
  }
  if (isReplaced) {
    traceBlock('I', block, residual, stride, coeff);
  }
  return isReplaced;
}

}  // namespace mrdct_hm

void mrdct_count(const char* name, long long amount) {
  mrdct_hm::Counter& counter = mrdct_hm::counter(name);
  counter.total += amount;
  counter.inForward += mrdct_hm::isInForward ? amount : 0;
}

const mrdct_transform* mrdct_for_block(const char* name, const mrdct_block* block) {
  return mrdct_hm::handle(name, block->size, block->is_dst, block->bit_depth);
}
