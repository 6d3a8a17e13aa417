#pragma once

#include <span>
#include <string_view>

namespace conchordal {

/// A file of configs/render, which is compiled in for the library.
struct StockPreset {
    std::string_view name;
    std::string_view toml;
};

std::span<const StockPreset> stock_render() noexcept;

}  // namespace conchordal
