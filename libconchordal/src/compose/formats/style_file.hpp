#pragma once

#include <span>
#include <string>
#include <string_view>

#include "compose/style.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

inline constexpr std::string_view kStyleFormat = "conchordal.style";
/// That of a scenario which names none. Every other style takes from it what it leaves out.
inline constexpr std::string_view kDefaultStyle = "default";

/// A file of configs/styles, which is compiled in.
struct StockStyle {
    std::string_view name;
    std::string_view toml;
};

std::span<const StockStyle> stock_styles() noexcept;

/// The keys of a style file.
void declare(ParameterTable& table, Style& style);

/// Whether a scenario's `style` is a file, and not a stock style.
bool names_style_file(const Value& name);
/// Reads the style that a scenario names.
Style read_style(const Value& name);
/// A line for each stock style.
std::string style_list();

}  // namespace conchordal
