#include "compose/patterns/pattern.hpp"

#include <string>
#include <vector>

#include "compose/patterns/parts.hpp"
#include "core/error.hpp"
#include "support/catch.hpp"

using namespace conchordal;

namespace {

/// A random bar as text, with the strokes that it was written from.
std::string random_pattern_bar(int pulses, Random& random, std::vector<Stroke>& strokes) {
    std::string text;
    bool sounds = false;
    for (int pulse = 0; pulse < pulses; ++pulse) {
        const auto signs = static_cast<std::int64_t>(1 + random.below(8));
        for (std::int64_t i = 0; i < signs; ++i) {
            const char sign = "xoX.-"[random.below(5)];
            text += sign;
            if (sign == '-' && sounds) strokes.back().length += kOneBeat / signs;
            if (sign != '-') sounds = sign != '.';
            if (sign != '-' && sounds)
                strokes.push_back({BeatTime::of(pulse * signs + i, signs), kOneBeat / signs, sign});
        }
        text += std::string(1 + random.below(2), ' ');
    }
    return text;
}

void check_fit_to_every_metre(const Pattern& pattern) {
    for (const char* name : {"2", "3", "4", "5/4", "7/8", "2/2", "6/8", "9/8", "12/8"}) {
        const PulseGrid grid(parse_metre(name).value_or(Metre{}));
        BeatTime free_from;
        bool fits = true;
        for (const Stroke& stroke : pattern.strokes(grid, 0)) {
            fits = fits && stroke.start >= free_from && stroke.length.ticks > 0;
            free_from = stroke.start + stroke.length;
        }
        CAPTURE(name);
        CHECK((fits && free_from <= grid.bar));
    }
}

}  // namespace

TEST_CASE("a pattern reads as it was written, and fits any bar without overlaps") {
    Random random(1);
    for (int trial = 0; trial < 300; ++trial) {
        const auto pulses = static_cast<int>(1 + random.below(7));
        std::vector<std::vector<Stroke>> bars(1 + random.below(3));
        std::string text;
        for (std::vector<Stroke>& bar : bars)
            text += (text.empty() ? "" : "|") + random_pattern_bar(pulses, random, bar);
        CAPTURE(text);
        const Pattern pattern = parse_pattern(text, kDrumSigns);
        CHECK(pattern.pulses == pulses);
        const auto is_same = [](const std::vector<Stroke>& a, const std::vector<Stroke>& b) {
            return std::ranges::equal(a, b, [](const Stroke& x, const Stroke& y) {
                return x.start == y.start && x.length == y.length && x.sign == y.sign;
            });
        };
        CHECK(std::ranges::equal(pattern.bars, bars, is_same));
        check_fit_to_every_metre(pattern);
    }
}

TEST_CASE("any text is refused as a pattern, or gives one that can be played") {
    constexpr std::string_view kLetters = "xxoo..--    |:68/q";
    Random random(2);
    int accepted = 0;
    for (int trial = 0; trial < 3000; ++trial) {
        std::string text = trial % 4 == 0 ? "6/8:" : "";
        for (std::size_t left = random.below(10); left > 0; --left)
            text += kLetters[random.below(kLetters.size())];
        CAPTURE(text);
        try {
            check_fit_to_every_metre(parse_pattern(text, kDrumSigns));
            CHECK(text.find('q') == std::string::npos);
            ++accepted;
        } catch (const Error& error) {
            CHECK(std::string_view(error.what()).size() > 10);
        }
    }
    CHECK(accepted > 300);
}
