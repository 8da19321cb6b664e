// A part of mrdct_hm.cpp: loads a plugin, and runs it on the blocks of a probe.
// SPDX-License-Identifier: BSD-3-Clause
#ifndef MRDCT_HM_LOADER_H
#define MRDCT_HM_LOADER_H

#include <dlfcn.h>

#include <cstring>
#include <fstream>
#include <string>
#include <vector>

#include "mrdct_plugin.h"

namespace mrdct_hm {

// A linker takes from libmrdct.a only what something refers to, and a plugin may call any of these.
#define MRDCT_KEEP(function) reinterpret_cast<const void*>(&function)
__attribute__((used)) static const void* const kOfferedToPlugins[] = {
    MRDCT_KEEP(mrdct_version),       MRDCT_KEEP(mrdct_open_cpu),    MRDCT_KEEP(mrdct_cpu),
    MRDCT_KEEP(mrdct_forward),       MRDCT_KEEP(mrdct_inverse),     MRDCT_KEEP(mrdct_forward_plane),
    MRDCT_KEEP(mrdct_inverse_plane), MRDCT_KEEP(mrdct_forward_raw), MRDCT_KEEP(mrdct_inverse_raw),
    MRDCT_KEEP(mrdct_scale)};
#undef MRDCT_KEEP

struct Plugin {
  decltype(&mrdct_plugin_forward) forward = nullptr;
  decltype(&mrdct_plugin_inverse) inverse = nullptr;

  // Returns why it cannot be used, or "".
  std::string load(const std::string& path) {
    // Without a slash, the system would look among its own libraries.
    void* library = dlopen((path.find('/') == std::string::npos ? "./" + path : path).c_str(), RTLD_NOW);
    if (!library) {
      const std::string cause = dlerror();
      const bool lacksOurs = cause.find("undefined symbol: mrdct_") != std::string::npos;
      return cause + (lacksOurs ? ". Unless that name is misspelt, link HM dynamically, with all that `mrdct hm patch` prints"
                                : ". HM takes a compiled plugin, as `mrdct plugin build` makes it");
    }
    const int* version = static_cast<const int*>(dlsym(library, "mrdct_plugin_version"));
    if (version && *version > MRDCT_PLUGIN_VERSION) {
      return "it was compiled for a newer mrdct. Run `mrdct hm patch` with that one, and build HM again";
    }
    forward = reinterpret_cast<decltype(forward)>(dlsym(library, "mrdct_plugin_forward"));
    inverse = reinterpret_cast<decltype(inverse)>(dlsym(library, "mrdct_plugin_inverse"));
    return forward ? "" : "it has no function mrdct_plugin_forward. Is mrdct_plugin.h included, and the signature the same?";
  }

  // Each line of `requests` has F or I, the fields of mrdct_block, and the input's values. Each line of `answers` has the
  // output's values, or none if the plugin leaves the block to HM. Returns whether all lines were answered.
  bool probe(std::istream& requests, std::ostream& answers) const {
    // A value that the plugin does not write stays at this.
    const int16_t kUnwritten = -21555;
    char direction;
    mrdct_block block;
    while (requests >> direction >> block.size >> block.bit_depth >> block.qp >> block.plane >> block.is_intra >>
           block.is_dst) {
      // As in HM, the rows of a residual lie apart.
      const int size = block.size, stride = size + 8;
      std::vector<int16_t> residual(size * stride, kUnwritten);
      std::vector<int32_t> coeff(size * size, kUnwritten);
      const bool isForward = direction == 'F';
      for (int i = 0; i < size * size; i++) {
        isForward ? requests >> residual[i / size * stride + i % size] : requests >> coeff[i];
      }
      const bool isTaken = isForward ? forward(&block, residual.data(), stride, coeff.data())
                                     : inverse && inverse(&block, coeff.data(), residual.data(), stride);
      for (int i = 0; isTaken && i < size * size; i++) {
        answers << (isForward ? coeff[i] : residual[i / size * stride + i % size]) << ' ';
      }
      answers << '\n';
    }
    return requests.eof() && answers.flush();
  }
};

}  // namespace mrdct_hm

#endif
