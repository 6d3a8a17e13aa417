#pragma once

#include <memory>

#include "compose/formats/style_file.hpp"
#include "compose/harmony/progression.hpp"
#include "compose/lines/tune.hpp"
#include "compose/plan/scheme.hpp"

namespace conchordal::test {

inline const Style& default_style() {
    static const Style style = read_style(kDefaultStyle);
    return style;
}

/// Eight empty bars in C.
inline std::unique_ptr<Passage> empty_passage(Cadence cadence, Mode mode = Mode::major, Metre metre = {}) {
    auto passage = std::make_unique<Passage>();
    passage->begin(metre, Scale({kMiddleC, mode}, {}), 8);
    passage->cadence = cadence;
    return passage;
}

inline void give_chords(Passage& passage, std::uint64_t seed, const Taste& taste = {}, double mirror = 0) {
    const Character character = default_style().character(seed);
    grow_chords(passage, {default_style(), character, taste, mirror, true, false, Random(seed, 1)},
                Random(seed, 2));
}

}  // namespace conchordal::test
