#pragma once

#include <string>

#include "common/manual.hpp"

namespace conchordal {

// What `--describe` prints, and scripts/reference keeps in docs/reference and share.
std::string markdown_page(const Manual& manual);
std::string man_page(const Manual& manual);
/// JSON Schema, draft 7, which editors apply to TOML as well.
std::string json_schema(const Manual& manual);
std::string bash_completion(const Manual& manual);
std::string zsh_completion(const Manual& manual);
std::string fish_completion(const Manual& manual);

}  // namespace conchordal
