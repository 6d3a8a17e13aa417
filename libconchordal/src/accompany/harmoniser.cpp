#include "accompany/harmoniser.hpp"

#include <numeric>

#include "compose/harmony/folded_wells.hpp"
#include "compose/harmony/scale.hpp"
#include "compose/settings.hpp"

namespace conchordal {
namespace {

// All in shares of what is sung.
constexpr double kHomeChordGain = 0.3;
constexpr double kKeyInertia = 0.08;
constexpr double kRubCost = 0.35;  // of a note a semitone from a tone of the chord
constexpr double kRemoteChordCost = 0.2;
constexpr double kFifthMoveGain = 0.08;

/// The share of `sung` that lies on `classes`, which count from `home`.
double share_on(std::bitset<12> classes, int home, const Harmoniser::Sung& sung) {
    double on = 0;
    for (int step = 0; step < 12; ++step)
        on += classes[class_index(step)] ? sung[class_index(home + step)] : 0;
    return on / std::max(std::accumulate(sung.begin(), sung.end(), 0.0), 1e-6);
}

}  // namespace

Harmoniser::Harmoniser() noexcept : modes_{grow_mode(false), grow_mode(true)} {
    const FoldedWells wells(PitchCircle(), Taste{}.well_contrast);
    for (std::size_t i = 0; i < mutual_.size(); ++i)
        mutual_[i] = wells.mutual(Cents{100} * static_cast<double>(i));
}

Harmoniser::ModeTones Harmoniser::grow_mode(bool minor) noexcept {
    const Scale scale({kMiddleC, minor ? Mode::minor : Mode::major}, {});
    const auto step_of = [](Pitch tone) { return class_index(nearest_key(tone)); };
    ModeTones mode;
    for (const Pitch tone : scale.tones()) mode.tones.set(step_of(tone));
    for (const Triad& triad : scale.triads()) {
        if (triad.foreign_tones > 0 || triad.kind == Triad::Kind::diminished) continue;
        KeyChord chord{pitch_class(triad.chord.root()), {}, std::min(std::abs(triad.fifths), 3) / 3.0};
        for (const Pitch tone : triad.chord.tones) chord.tones.set(step_of(tone));
        mode.triads.push_back(chord);
    }
    return mode;
}

void Harmoniser::find_key(const Sung& sung) noexcept {
    const auto fit = [&](std::size_t mode, int home) {
        return share_on(modes_[mode].tones, home, sung) +
               kHomeChordGain * share_on(modes_[mode].triads[0].tones, home, sung);
    };
    double best = home_ ? fit(mode_, *home_) + kKeyInertia : 0;
    for (std::size_t mode = 0; mode < modes_.size(); ++mode) {
        for (int home = 0; home < 12; ++home) {
            if (fit(mode, home) <= best) continue;
            best = fit(mode, home);
            mode_ = mode;
            home_ = home;
        }
    }
}

double Harmoniser::foreign_share(const Sung& sung) const noexcept {
    return share_on(~modes_[mode_].tones, home_.value_or(0), sung);
}

ChromaFrame Harmoniser::chord_for(const Sung& sung, std::optional<int> before,
                                  double inertia) const noexcept {
    const int home = home_.value_or(0);
    const auto worth = [&](const KeyChord& triad) {
        const Classes beside =
            (triad.tones << 1 | triad.tones >> 11 | triad.tones >> 1 | triad.tones << 11) & ~triad.tones;
        const std::size_t move = class_index(home + triad.root - before.value_or(0));
        const double way = !before ? 0 : move == 0 ? inertia : kFifthMoveGain * mutual_[move];
        return share_on(triad.tones, home, sung) - kRubCost * share_on(beside, home, sung) -
               kRemoteChordCost * triad.remoteness + way;
    };
    const KeyChord& best = *std::ranges::max_element(modes_[mode_].triads, {}, worth);
    return frame_of(best.tones, best.root);
}

ChromaFrame Harmoniser::frame_of(Classes tones, int bass) const noexcept {
    const int home = home_.value_or(0);
    ChromaFrame frame;
    frame.tonality = 1;
    frame.bass[class_index(home + bass)] = 1;
    for (int step = 0; step < 12; ++step)
        frame.tones[class_index(home + step)] = tones[class_index(step)] ? 1 : 0;
    return frame;
}

}  // namespace conchordal
