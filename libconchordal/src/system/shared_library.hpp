#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>

namespace conchordal {

/// Throws std::bad_alloc unless this much more memory can be had. For when a library has failed and does
/// not say why, so that its input is not blamed.
void require_memory(std::size_t bytes);

/// Loads the first of `names` that is installed, for good. Null if there is none; std::bad_alloc if one is
/// there and finds no room. `mode` is that of dlopen.
void* open_shared_library(std::initializer_list<std::string> names, int mode);

}  // namespace conchordal
