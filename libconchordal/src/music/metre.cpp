#include "music/metre.hpp"

#include <fmt/format.h>

#include <bit>
#include <charconv>

namespace conchordal {
namespace {

std::optional<int> whole_number_in(std::string_view text) {
    while (text.starts_with(' ')) text.remove_prefix(1);
    while (text.ends_with(' ')) text.remove_suffix(1);
    int number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc{} || end != text.data() + text.size() || number < 1) return std::nullopt;
    return number;
}

}  // namespace

int Metre::middle() const noexcept {
    const int all = beats();
    if (all < 4) return 0;
    return all == 9 ? 6 : (all + 1) / 2;
}

double Metre::weight(BeatTime place) const noexcept {
    if (place.is_on_beat()) {
        const int beat = place.whole_beats() % beats();
        return beat == 0 ? 1 : beat == middle() ? 0.8 : 0.6;
    }
    return (place * (is_compound() ? 3 : 2)).is_on_beat() ? 0.35 : 0.1;
}

std::string Metre::name() const {
    return fmt::format("{}/{}", count, unit);
}

std::optional<Metre> parse_metre(std::string_view text) {
    const std::size_t slash = text.find('/');
    const std::optional<int> count = whole_number_in(text.substr(0, slash));
    const std::optional<int> unit =
        slash == std::string_view::npos ? 4 : whole_number_in(text.substr(slash + 1));
    if (!count || !unit || *count > 64 || *unit > 32 || !std::has_single_bit(static_cast<unsigned>(*unit)))
        return std::nullopt;
    return Metre{*count, *unit};
}

}  // namespace conchordal
