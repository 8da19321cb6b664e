// What the patched HM calls: its options, and the hooks in TComTrQuant::xT and xIT. It needs no HM header.
// SPDX-License-Identifier: BSD-3-Clause
#ifndef MRDCT_HM_H
#define MRDCT_HM_H

#include <cstddef>
#include <cstdint>
#include <string>

namespace mrdct_hm {

struct Settings {
  std::string transform = "stock";
  std::string traceFile;
  unsigned traceLimit = 10000;
  bool printStatistics = false;
};

extern Settings settings;

// Names the library that this shim came with. A sweep looks for it in --help.
extern const char kStamp[];

// Adds the settings to HM's option table.
template <class Options>
void addOptions(Options& options) {
  const Settings defaults;
  options.addOptions()
    ("Transform", settings.transform, defaults.transform,
     std::string("mrdct: the transform, BASE[-kK][-mmse][-enc][-roundF][@SIZES], from the library ") + kStamp)
    ("TransformTrace", settings.traceFile, defaults.traceFile, "mrdct: write replaced blocks to this file")
    ("TransformTraceLimit", settings.traceLimit, defaults.traceLimit, "mrdct: the most blocks to trace")
    ("TransformStatistics", settings.printStatistics, defaults.printStatistics, "mrdct: count inverse transforms");
}

// Applies the settings and logs the transform. Prints why and returns false if HM must stop.
bool start(std::size_t bytesPerSample, bool extendedPrecision);

// Tells the statistics which plane the next inverse transform belongs to.
void notePlane(bool isLuma);

// These return false for a block that stays with HM's own code, and exit in a mode that they cannot serve.
bool forward(int bitDepth, bool useDst, const int16_t* residual, std::ptrdiff_t stride, int32_t* coeff, int size,
             int dynamicRange);
bool inverse(int bitDepth, bool useDst, const int32_t* coeff, int16_t* residual, std::ptrdiff_t stride, int size,
             int dynamicRange);

// The high-bit-depth build has wider types. There, start() accepts only stock.
template <class WideCoeff>
bool forward(int, bool, const int32_t*, std::ptrdiff_t, WideCoeff*, int, int) {
  return false;
}
template <class WideCoeff>
bool inverse(int, bool, const WideCoeff*, int32_t*, std::ptrdiff_t, int, int) {
  return false;
}

}  // namespace mrdct_hm

#endif
