# Included by HM's patched makefile.base, which adds these to its flags and to its link commands.
# SPDX-License-Identifier: BSD-3-Clause
MRDCT_DIR := $(dir $(lastword $(MAKEFILE_LIST)))

# HM treats warnings as errors, and newer compilers find new ones in it.
MRDCT_FLAGS = -I$(MRDCT_DIR) -Wno-error
MRDCT_STANDARD = -std=c++11

# Each link compiles the shim, which is small. So it needs no rule of its own.
MRDCT_LINK = -O2 $(MRDCT_STANDARD) $(MRDCT_DIR)mrdct_hm.cpp $(MRDCT_DIR)libmrdct.a -lpthread -ldl -lm \
	-Xlinker --dynamic-list=$(MRDCT_DIR)mrdct.exports
