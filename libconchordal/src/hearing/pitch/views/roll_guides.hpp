#pragma once

#include <span>
#include <vector>

#include "graphics/plot/axes.hpp"
#include "hearing/beats/beat.hpp"
#include "hearing/harmony/key_estimator.hpp"
#include "music/chord.hpp"

namespace conchordal {

/// The chords, beats and bars of a piano roll. Its memory does not grow: what the picture could not
/// tell apart is left out.
class RollGuides {
public:
    void add(const ChordSpan& step);
    void add(const Beat& beat);

    /// The commonest meter and the median tempo, such as "96 BPM in 4". Empty without beats.
    [[nodiscard]] std::string describe_beat() const;
    /// Lines across the roll, with the bars' numbers.
    void draw_bars(Canvas& canvas, const Panel& roll) const;
    /// In `strip`, which has the left and right edges of the roll. They are spelled by their `keys`.
    void draw_chords(Canvas& canvas, const Panel& roll, Rect strip, std::span<const KeySpan> keys) const;

private:
    std::vector<ChordSpan> chords_;
    std::vector<Beat> beats_;
    bool too_many_beats_ = false;
};

}  // namespace conchordal
