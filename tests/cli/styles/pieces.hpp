#pragma once

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "cli/render/events.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {

inline constexpr std::array<std::string_view, 10> kStyleNames{
    "song", "groove", "waltz", "chorale", "calm", "folk", "jazz", "bossa", "film", "electronic"};

/// A sandbox that holds trio.toml, with a bass, chords and a tune.
class StyleBox : public Sandbox {
public:
    StyleBox() {
        write("trio.toml", R"(spawn = [{ role = "bass" }, { role = "chord" }, { role = "melody" }])");
    }

    /// The report of a piece, at a rate that serves for its notes alone.
    [[nodiscard]] std::string report(std::string_view arguments) const {
        return must(fmt::format(
            "cc-render {} --threads 1 --rate 8000 --set effect=[] --set landscape.max_hz=1000 --report -",
            arguments));
    }
};

struct Onset {
    double seconds = 0;
    double cents = 0;  ///< Above the first home.
    double length = 0;

    [[nodiscard]] long key() const { return std::lround(cents / 100); }
    [[nodiscard]] long degree() const { return (key() + 120) % 12; }
};

inline std::vector<Value> beats_in(std::string_view report) {
    return events_with(report, R"("event":"beat")");
}

inline std::vector<Onset> onsets_in(std::string_view report, std::string_view tag) {
    const double home = number(beats_in(report).front(), "home");
    std::vector<Onset> onsets;
    for (const Value& event : events_with(report, R"("event":"onset")")) {
        if (event.find("tag")->text() != tag) continue;
        onsets.push_back(
            {number(event, "t"), 1200 * std::log2(number(event, "hz") / home), number(event, "length")});
    }
    return onsets;
}

/// The last note that has begun by then, allowing for the players' timing. Null if there is none.
inline const Onset* onset_by(const std::vector<Onset>& onsets, double seconds) {
    const Onset* found = nullptr;
    for (const Onset& onset : onsets) {
        if (onset.seconds < seconds + 0.04) found = &onset;
    }
    return found;
}

}  // namespace conchordal::test
