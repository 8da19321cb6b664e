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
  std::string probeFile;
};

extern Settings settings;

// Names the library that this shim came with, and the version of the protocol: of the options, the lines in the log and
// the trace. A sweep looks for both in --help.
extern const char kStamp[];

// Adds the settings to HM's option table.
template <class Options>
void addOptions(Options& options) {
  const Settings defaults;
  options.addOptions()
    ("Transform", settings.transform, defaults.transform,
     std::string("mrdct: the transform, BASE[-kK][-mmse][-enc][-roundF][@SIZES] or plugin:FILE.so, from the library ") + kStamp)
    ("TransformTrace", settings.traceFile, defaults.traceFile, "mrdct: write replaced blocks to this file")
    ("TransformTraceLimit", settings.traceLimit, defaults.traceLimit, "mrdct: the most blocks to trace")
    ("TransformStatistics", settings.printStatistics, defaults.printStatistics, "mrdct: count the transforms")
    ("TransformProbe", settings.probeFile, defaults.probeFile, "mrdct: for sweeps; run the plugin on these blocks, and exit");
}

// Applies the settings and logs the transform. Prints why and returns false if HM must stop.
bool start(std::size_t bytesPerSample, bool extendedPrecision);

// Describes the block that is transformed next. HM's QP is 6 higher for each bit above 8.
void noteBlock(int plane, int qpAtBitDepth, bool isIntra);

// The same from the parameters of transformNxN and invTransformNxN.
template <class Unit, class Plane, class Qp>
void noteForward(Unit& unit, Plane plane, const Qp& qp) {
  noteBlock(plane, qp.Qp, unit.getCU()->isIntra(unit.GetAbsPartIdxTU()));
}
template <class Unit, class Plane, class Qp>
void noteInverse(Unit& unit, Plane plane, const Qp& qp) {
  noteForward(unit, plane, qp);
}

// Earlier patches had this call in place of noteInverse. Where a lab has edited that line, it stays.
inline void notePlane(bool) {}

// For a call that a lab has written or edited itself. Its blocks are taken to be square.
const int kHeightNotGiven = 0;

// These return false for a block that stays with HM's own code, and exit in a mode that they cannot serve.
bool forward(int bitDepth, bool useDst, const int16_t* residual, std::ptrdiff_t stride, int32_t* coeff, int size,
             int dynamicRange, int height = kHeightNotGiven);
bool inverse(int bitDepth, bool useDst, const int32_t* coeff, int16_t* residual, std::ptrdiff_t stride, int size,
             int dynamicRange, int height = kHeightNotGiven);

// The high-bit-depth build has wider types. There, start() accepts only stock.
template <class WideCoeff>
bool forward(int, bool, const int32_t*, std::ptrdiff_t, WideCoeff*, int, int, int = kHeightNotGiven) {
  return false;
}
template <class WideCoeff>
bool inverse(int, bool, const WideCoeff*, int32_t*, std::ptrdiff_t, int, int, int = kHeightNotGiven) {
  return false;
}

}  // namespace mrdct_hm

#endif
