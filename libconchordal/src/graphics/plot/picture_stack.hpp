#pragma once

#include <string>
#include <string_view>

#include "graphics/plot/canvas.hpp"

namespace conchordal {

/// One picture with `upper` above `lower`. All three are as `Canvas::encode` gives them.
std::string stack_pictures(std::string_view upper, std::string_view lower, ImageFormat format);

}  // namespace conchordal
