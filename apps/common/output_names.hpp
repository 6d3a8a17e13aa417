#pragma once

#include <string>
#include <string_view>

namespace conchordal {

/// Throws if `flag` writes a file, and `path` has an extension of another kind of file: that is more likely
/// to be a recording in the wrong place than a wish. Any extension of no known kind is taken.
void check_output_name(std::string_view flag, const std::string& path);

/// The same for an output that is of the kind that these extensions, separated by spaces, stand for.
void check_output_name(std::string_view flag, const std::string& path, std::string_view extensions);

}  // namespace conchordal
