#pragma once

#include <algorithm>
#include <initializer_list>
#include <string_view>

namespace conchordal {

/// Text that is used up from the front.
struct TextCursor {
    static constexpr std::string_view kSpace = " \t\r\n";

    std::string_view rest;

    constexpr explicit TextCursor(std::string_view text) noexcept : rest(text) {}

    /// Drops `prefix` if it comes next.
    constexpr bool take(std::string_view prefix) noexcept {
        if (!rest.starts_with(prefix)) return false;
        rest.remove_prefix(prefix.size());
        return true;
    }
    /// The same for the first of `prefixes` that comes next.
    constexpr bool take_any(std::initializer_list<std::string_view> prefixes) noexcept {
        return std::ranges::any_of(prefixes, [this](std::string_view prefix) { return take(prefix); });
    }
    constexpr std::string_view take_bytes(std::size_t count) noexcept {
        const std::string_view taken = rest.substr(0, count);
        rest.remove_prefix(taken.size());
        return taken;
    }
    constexpr std::string_view take_until(std::string_view stops) noexcept {
        return take_bytes(rest.find_first_of(stops));
    }
    /// Returns whether anything is left.
    constexpr bool skip_space() noexcept {
        take_bytes(rest.find_first_not_of(kSpace));
        return !rest.empty();
    }
};

}  // namespace conchordal
