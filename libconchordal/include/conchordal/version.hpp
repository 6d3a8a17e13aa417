#pragma once

#include <string_view>

namespace conchordal {

/// The release, such as "0.1.0".
__attribute__((visibility("default"))) std::string_view version() noexcept;

}  // namespace conchordal
