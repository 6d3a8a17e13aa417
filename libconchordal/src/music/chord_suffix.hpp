#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace conchordal {

/// The tones of a chord: bit n is set if one lies n semitones above the root, as bit 0 always is.
using IntervalSet = std::uint32_t;

/// Reads what follows the root in a chord's symbol: "", "m7b5", "Δ9", "7(b9,#11)", "6/9", "sus".
/// With `is_minor` the third is minor unless the suffix says otherwise, as after the numeral ii.
std::optional<IntervalSet> parse_chord_suffix(std::string_view text, bool is_minor = false);

/// The usual suffix for exactly these tones, if they have one.
std::optional<std::string> chord_suffix(IntervalSet intervals);

}  // namespace conchordal
