// A part of mrdct_hm.cpp: counts the blocks, and prints the counts into HM's log.
// SPDX-License-Identifier: BSD-3-Clause
#ifndef MRDCT_HM_STATISTICS_H
#define MRDCT_HM_STATISTICS_H

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "mrdct_plugin.h"

namespace mrdct_hm {

const int kMaxSize = 32;

// Blocks by their size.
struct Tally {
  unsigned long long ofSize[kMaxSize + 1] = {};
  // They are also among those of size 4.
  unsigned long long ofDst = 0;

  void add(const mrdct_block& block) {
    ofSize[block.size]++;
    ofDst += block.is_dst;
  }

  void printSizes(const char* title) const {
    std::printf(" %s: 4x4 %llu, 8x8 %llu, 16x16 %llu, 32x32 %llu", title, ofSize[4], ofSize[8], ofSize[16], ofSize[32]);
  }

  void print(const char* title) const {
    printSizes(title);
    std::printf(", DST %llu\n", ofDst);
  }
};

// What a plugin has given to mrdct_count under one name.
struct Counter {
  std::string name;
  long long total;
  long long inForward;
};

struct Statistics {
  Tally forwardCalls;
  Tally replacedForwardCalls;
  Tally inverseCalls;
  // The inverse calls that have coefficients.
  Tally coded;
  Tally codedLuma;
  unsigned long long replacedCoded = 0;
  std::vector<Counter> counters;

  void addForward(const mrdct_block& block, bool isReplaced) {
    forwardCalls.add(block);
    if (isReplaced) {
      replacedForwardCalls.add(block);
    }
  }

  // In 4:2:2, HM transforms both halves of a chroma block if either has coefficients. An empty half is not coded.
  void addInverse(const mrdct_block& block, const int32_t* coeff, bool isReplaced, bool isByPlugin) {
    inverseCalls.add(block);
    const bool isCoded = std::any_of(coeff, coeff + block.size * block.size, [](int32_t value) { return value != 0; });
    if (isCoded) {
      coded.add(block);
    }
    if (isCoded && block.plane == 0) {
      codedLuma.add(block);
    }
    // A plugin can make something of an empty block too.
    replacedCoded += isReplaced && (isCoded || isByPlugin);
  }

  void print() const {
    coded.printSizes("Inverse transforms");
    std::printf(", replaced %llu\n", replacedCoded);
    codedLuma.printSizes("Of those in luma");
    std::printf("\n");
    forwardCalls.print("Forward calls");
    replacedForwardCalls.print("Replaced forward calls");
    inverseCalls.print("Inverse calls");
    for (const Counter& counter : counters) {
      std::printf(" Count of %s: all %lld, forward %lld\n", counter.name.c_str(), counter.total, counter.inForward);
    }
    std::printf(" Counters: %u\n", static_cast<unsigned>(counters.size()));
  }
};

}  // namespace mrdct_hm

#endif
