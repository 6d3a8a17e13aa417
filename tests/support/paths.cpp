#include "support/paths.hpp"

#include <cstdlib>

namespace conchordal::test {

std::filesystem::path source_dir() {
    return CONCHORDAL_SOURCE_DIR;
}

std::filesystem::path binary_dir() {
    return CONCHORDAL_BINARY_DIR;
}

std::optional<std::filesystem::path> data_dir() {
    const char* folder = std::getenv("CONCHORDAL_TEST_DATA");
    if (folder == nullptr || *folder == '\0') return std::nullopt;
    return std::filesystem::absolute(folder);
}

}  // namespace conchordal::test
