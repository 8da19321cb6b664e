// Names the library that stands beside the shim. `mrdct hm patch` fills it in, so that any build links again after a new one.
// SPDX-License-Identifier: BSD-3-Clause
#define MRDCT_LIBRARY_STAMP "mrdct-unstamped"
