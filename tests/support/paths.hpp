#pragma once

#include <filesystem>
#include <optional>

namespace conchordal::test {

std::filesystem::path source_dir();
std::filesystem::path binary_dir();

/// The folder of outside recordings and ratings that CONCHORDAL_TEST_DATA names, if it is set.
std::optional<std::filesystem::path> data_dir();

}  // namespace conchordal::test

/// Declares `name` as the outside data folder, or skips the test.
#define REQUIRE_DATA(name)                                                           \
    if (!conchordal::test::data_dir()) SKIP_TEST("CONCHORDAL_TEST_DATA is not set"); \
    const std::filesystem::path name = *conchordal::test::data_dir()
