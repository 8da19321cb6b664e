# Included by HM's patched CMakeLists.txt: builds the shim and links it, with libmrdct.a, into every program.
# SPDX-License-Identifier: BSD-3-Clause

# HM 18.0 treats warnings as errors, and newer compilers find new ones in it.
add_compile_options(-Wno-error)

# HM asks for SSE4.1 on every Unix, which compilers for other CPUs refuse.
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86|X86|amd64|AMD64|i.86")
  get_directory_property(mrdct_options COMPILE_OPTIONS)
  list(REMOVE_ITEM mrdct_options -msse4.1)
  set_directory_properties(PROPERTIES COMPILE_OPTIONS "${mrdct_options}")
endif()

add_library(mrdct_hm STATIC "${CMAKE_CURRENT_LIST_DIR}/mrdct_hm.cpp")
target_include_directories(mrdct_hm PUBLIC "${CMAKE_CURRENT_LIST_DIR}")
target_link_libraries(mrdct_hm "${CMAKE_CURRENT_LIST_DIR}/libmrdct.a" Threads::Threads ${CMAKE_DL_LIBS} m)
if(NOT APPLE)
  # A plugin calls the library in the program that loads it.
  target_link_libraries(mrdct_hm "-Xlinker \"--dynamic-list=${CMAKE_CURRENT_LIST_DIR}/mrdct.exports\"")
endif()
link_libraries(mrdct_hm)

# Builds encoder and decoder side by side; named one after the other, make would build them in turn.
add_custom_target(mrdct_programs)
add_dependencies(mrdct_programs TAppEncoder TAppDecoder)
