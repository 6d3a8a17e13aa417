#include "compose/progression.hpp"

namespace conchordal::growth {
namespace {

/// Lines of roots that are drawn, of which the best is taken.
constexpr int kDraws = 160;
constexpr double kDrawTemperature = 0.45;
/// The bass hears its old root as an overtone of the new one sooner than the other way round.
constexpr double kBassMirror = 0.27;
constexpr double kFamiliarRootGain = 4.5;
constexpr double kMotionGain = 1.5;
constexpr double kCarryGain = 1.6;  // of a new chord that holds the note of a returning theme
constexpr double kBinding = 6;      // of a cadence, and of a theme's own chords
constexpr double kOpeningWhim = 3.5;
constexpr double kRemotenessCost = 14;
constexpr double kRivalCost = 1.8;  // for each bar that another root gains on home
constexpr double kNearestRemoteness = 0.12;
constexpr double kFarthestRemoteness = 1;

using Line = FixedVector<std::size_t, kMostChords>;
using PerTone = std::array<double, Key::kMostTones>;

std::size_t boredom_bin(Pitch root, const PitchCircle& circle) {
    return static_cast<std::size_t>(std::lround(24 * (circle.above(circle.home(), root) / circle.period()))) %
           24;
}

/// Chords change on strong beats only, and come faster on the way to a cadence.
void place_changes(Phrase& phrase, double pace, const Model& model, Random& random) {
    const Metre& metre = phrase.metre;
    phrase.changes.clear();
    for (int bar = 0; bar < phrase.bars; ++bar) {
        const Slot start = bar * metre.slots();
        const int left = phrase.bars - 1 - bar;
        bool first = bar % 4 == 0 || left < 2 || random.uniform() < (bar % 2 == 0 ? 2 * pace : 2 * pace - 1);
        bool second = left > 0 && random.uniform() < (pace - 1) * (left == 1  ? 3.5
                                                                   : bar == 0 ? 0.6
                                                                              : 1) +
                                                         2 * std::max(0.0, pace - 1.7);
        if (model.covers(start) && left > 0) {
            const auto changes_at = [&](Slot slot) {
                return model.phrase->changes[model.phrase->change_at(slot)].slot == slot;
            };
            first = bar == 0 || left < 2 || changes_at(start + model.shift());
            second = changes_at(start + model.shift() + metre.middle());
        }
        if (left == 1 && phrase.drives_home) second = true;
        if (first) phrase.changes.push_back({start, {}});
        if (second && metre.middle() > 0) phrase.changes.push_back({start + metre.middle(), {}});
    }
}

/// How well the bass moves from one root to the next: into a deep well, or else by a step upward.
double motion(const Key& key, Pitch from, Pitch to) {
    const PitchCircle& circle = key.circle();
    if (circle.same(from, to)) return -1.2;
    const FoldedWells& wells = key.wells();
    const Cents way = circle.offset(from, to);
    const double step = magnitude(way) > Cents{260} ? 0 : way > Cents{} ? 0.66 : key.is_minor() ? 0.5 : 0.15;
    const double well = wells.depth(-way, kBassMirror) * (0.5 + 0.85 * wells.mutual(way));
    // A fall to a tone that suits the old root keeps most of the old chord.
    const double glide = (way < Cents{} ? 0.55 : 0.25) * wells.suits(way);
    return std::max({step, well + 0.5 * wells.mutual(way), glide});
}

/// The scores of all roots for one phrase, and the search through them.
class RootSearch {
public:
    RootSearch(const Phrase& phrase, const Key& key, const BassLeader::Wish& wish,
               std::span<const double> boredom, std::span<const double> dwelling, Random whims,
               Random& random)
        : phrase_(phrase), key_(key), roots_(key.candidates()), bars_at_home_(dwelling[0]) {
        const PitchCircle& circle = key.circle();
        // Each piece has roots and moves of which it is fond.
        std::array<double, 24> fond_roots{};
        std::array<double, 24> fond_moves{};
        for (double& fondness : fond_roots) fondness = whims.uniform(-0.5, 0.5);
        for (double& fondness : fond_moves) fondness = whims.uniform(-0.25, 0.25);
        const double at_rest = kNearestRemoteness + whims.uniform(0, 0.2);
        const auto remoteness_for = [at_rest](double tension) {
            return std::lerp(at_rest, kFarthestRemoteness, std::pow(std::max(tension, 0.0), 1.2));
        };
        wanted_remoteness_ = {remoteness_for(phrase.tension - phrase.tension_rise / 4),
                              remoteness_for(phrase.tension + phrase.tension_rise / 4)};
        // Minor is easily taken for its relative major, so there the bass likes roots that carry home's
        // third.
        const Cents third = key.settle(circle.home(), {}).tones.back() - circle.home();
        const double kinship = key.is_minor() ? 0.9 : 0;
        PerTone liking{};
        for (std::size_t i = 0; i < roots_.size(); ++i) {
            const Pitch root = roots_[i];
            remoteness_[i] = key.remoteness(root);
            const std::size_t bin = boredom_bin(root, circle);
            dwelling_[i] = dwelling[bin];
            if (key.familiar(root) > 0) chords_[i] = key.settle(root, {});
            // The fifth of home must keep some time in hand, for the cadences to come.
            const bool is_relative = key.is_minor() && circle.same(root, circle.home() + third);
            rivalry_[i] = key.is_dominant(root) || is_relative ? 1.3 : 1;
            const double familiar = std::min(key.familiar(root), key.familiar(root + key.wells().fifth()));
            liking[i] = kFamiliarRootGain * familiar + kinship * key.familiar(root + third) +
                        0.12 * chance(random) -
                        (remoteness_[i] > 0 ? 0.8 * boredom[bin] - fond_roots[bin] : 0);
            for (std::size_t j = 0; j < roots_.size(); ++j)
                moves_[i][j] = kMotionGain * motion(key, root, roots_[j]) + 0.17 * chance(random) +
                               fond_moves[boredom_bin(circle.home() + roots_[j] - root, circle)];
        }
        for (std::size_t place = 0; place < phrase.changes.size(); ++place) {
            // The most natural way out of a chord would open every theme alike.
            const bool opens_theme = place < 2 && !wish.model.covers(phrase.changes[place].slot);
            for (std::size_t i = 0; i < roots_.size(); ++i) {
                scores_[place][i] = liking[i] + duty(place, i, wish) +
                                    (opens_theme ? kOpeningWhim * random.uniform() : 0.24 * chance(random));
            }
        }
    }

    Line best_line(Random& random) const {
        Line best;
        double highest = -HUGE_VAL;
        for (int draw = 0; draw < kDraws; ++draw) {
            const Line line = draw_line(random);
            const double score = judge(line);
            if (score <= highest) continue;
            highest = score;
            best = line;
        }
        return best;
    }

private:
    /// What the form asks of the root at this place in the phrase.
    [[nodiscard]] double duty(std::size_t place, std::size_t candidate, const BassLeader::Wish& wish) const {
        const Pitch root = roots_[candidate];
        const PitchCircle& circle = key_.circle();
        const bool home = circle.same(root, circle.home());
        const bool dominant = key_.is_dominant(root);
        const std::size_t left = phrase_.changes.size() - 1 - place;
        const Cadence cadence = phrase_.cadence;
        if (left == 0) {
            if (cadence == Cadence::away) return home ? -kBinding : 0;
            return (cadence == Cadence::open ? dominant : home) ? 3 * kBinding : 0;
        }
        if (left == 1 && cadence == Cadence::final) return dominant ? 2 * kBinding : 0;
        double score = 0;
        if (left == 1 && cadence == Cadence::home)
            score += dominant ? 3 : 2.3 * key_.wells().mutual(root - circle.home());
        if (place == 0) {
            if (wish.starts_home && home) score += kBinding;
            if (wish.leaves_home && home) score -= kBinding;
            if (wish.previous && !home) score += 0.8 * motion(key_, *wish.previous, root);
            if (home) score += 0.6;
        }
        const Slot slot = phrase_.changes[place].slot;
        if (wish.model.covers(slot)) {
            const Phrase& model = *wish.model.phrase;
            const Pitch old = model.chord_at(slot + wish.model.shift()).root() - model.home + circle.home();
            // After a change of mode, the root that has taken the old one's place will do.
            const double likeness = circle.same(root, old)                ? 1
                                    : circle.apart(root, old) < Cents{80} ? 0.8
                                                                          : 0;
            score += likeness * (wish.model.keeps_chords ? 0.7 * kBinding : 0.6);
            const TuneNote* note = model.note_starting_at(slot + wish.model.shift());
            if (note != nullptr && chords_[candidate].has(note->pitch - model.home + circle.home(), circle))
                score += kCarryGain;
        }
        return score;
    }

    /// Backward, since the end of a line is surer than its start.
    Line draw_line(Random& random) const {
        Line line;
        for (std::size_t place = phrase_.changes.size(); place-- > 0;) {
            PerTone odds{};
            double total = 0;
            for (std::size_t i = 0; i < roots_.size(); ++i) {
                const double score = scores_[place][i] + (line.empty() ? 0 : moves_[i][line.back()]);
                odds[i] = total += std::exp(score / kDrawTemperature);
            }
            const double* drawn =
                std::lower_bound(odds.data(), &odds[roots_.size() - 1], total * random.uniform());
            line.push_back(static_cast<std::size_t>(drawn - odds.data()));
        }
        std::reverse(line.begin(), line.end());
        return line;
    }

    [[nodiscard]] double judge(const Line& line) const {
        double score = 0;
        std::array<double, 2> remoteness{};  // of each half of the phrase
        PerTone dwelling = dwelling_;
        double at_home = bars_at_home_;
        for (std::size_t place = 0; place < line.size(); ++place) {
            score += scores_[place][line[place]];
            if (place > 0) score += moves_[line[place - 1]][line[place]];
            // To and fro goes nowhere, though it is restful.
            if (place > 1 && line[place] == line[place - 2]) score -= 0.25 + 0.7 * phrase_.tension;
            for (std::size_t earlier = 1; earlier < place; ++earlier) {
                if (line[earlier] == line[place] && line[earlier - 1] == line[place - 1]) score -= 0.7;
            }
            const Slot end = place + 1 < line.size() ? phrase_.changes[place + 1].slot : phrase_.slots();
            const Slot start = phrase_.changes[place].slot;
            const Slot half = phrase_.slots() / 2;
            remoteness[0] += remoteness_[line[place]] * std::max(0, std::min(end, half) - start) / half;
            remoteness[1] += remoteness_[line[place]] * std::max(0, end - std::max(start, half)) / half;
            (remoteness_[line[place]] > 0 ? dwelling[line[place]] : at_home) +=
                static_cast<double>(end - phrase_.changes[place].slot) / phrase_.metre.slots();
        }
        for (std::size_t i = 0; i < roots_.size(); ++i) {
            const double spent = dwelling[i] * rivalry_[i];
            if (remoteness_[i] > 0) score -= kRivalCost * std::max(0.0, spent - 0.62 * at_home - 0.4);
        }
        const double early = remoteness[0] - wanted_remoteness_[0];
        const double late = remoteness[1] - wanted_remoteness_[1];
        // One half may make up for the other, but only in part.
        const double squared_miss = (early * early + early * late + late * late) / 3;
        return score - static_cast<double>(line.size()) * kRemotenessCost * squared_miss;
    }

    const Phrase& phrase_;
    const Key& key_;
    std::span<const Pitch> roots_;
    double bars_at_home_;
    std::array<double, 2> wanted_remoteness_{};    // in each half of the phrase
    std::array<Chord, Key::kMostTones> chords_{};  // on each root; empty unless it is familiar
    PerTone remoteness_{};
    PerTone dwelling_{};
    PerTone rivalry_{};  // how much a bar on each root counts against home
    std::array<PerTone, kMostChords> scores_{};
    std::array<PerTone, Key::kMostTones> moves_{};
};

/// The bass takes another tone of a chord where that lets it walk by steps.
void smooth_bass(Phrase& phrase, const Key& key, Random& random) {
    const PitchCircle& circle = key.circle();
    const auto is_step = [&](Pitch a, Pitch b) {
        return !circle.same(a, b) && circle.apart(a, b) < Cents{230};
    };
    for (std::size_t i = 1; i + 2 < phrase.changes.size(); ++i) {
        Chord& chord = phrase.changes[i].chord;
        const Chord& before = phrase.changes[i - 1].chord;
        const Pitch after = phrase.changes[i + 1].chord.bass;
        if (chord.tones.size() != 3 || before.bass != before.root()) continue;
        const Pitch third = chord.tones[2];
        const int gain = int{is_step(before.bass, third)} + int{is_step(third, after)} -
                         int{is_step(before.bass, chord.bass)} - int{is_step(chord.bass, after)};
        if (is_step(third, after) && random.uniform() < 0.35 * gain) chord.bass = third;
    }
}

}  // namespace

void BassLeader::lead(Phrase& phrase, const Key& key, const Taste& taste, const Wish& wish,
                      Random& random) noexcept {
    const PitchCircle& circle = key.circle();
    place_changes(phrase, taste.pace, wish.model, random);
    // One more question that ends on the fifth would make that the home.
    const double on_fifth = dwelling_[boredom_bin(key.dominant(), circle)];
    if (wish.may_swerve && phrase.cadence == Cadence::open && on_fifth > 2 && on_fifth + 1 >= dwelling_[0])
        phrase.cadence = Cadence::away;
    const Line line = RootSearch(phrase, key, wish, boredom_, dwelling_, whims_, random).best_line(random);

    const auto root_at = [&](std::size_t place) { return key.candidates()[line[place]]; };
    // Tied to the theme, so that it returns with the same colours.
    Random colours(static_cast<std::uint64_t>(phrase.theme), static_cast<std::uint64_t>(phrase.home.value));
    for (std::size_t place = 0; place < line.size(); ++place) {
        const Pitch root = root_at(place);
        const std::size_t left = line.size() - 1 - place;
        const bool dominant = key.is_dominant(root);
        const bool falls = left > 0 && circle.same(root, root_at(place + 1) + key.wells().fifth());
        // A chord that is about to fall by a fifth may lean to its overtones: always on the way home at a
        // cadence, and elsewhere when the tension is high.
        const double daring = colours.uniform();
        Key::Wish wanted;
        wanted.lifted = dominant ? (left == 1 && falls) || (left == 0 && phrase.closes_section)
                                 : falls && key.remoteness(root) > 0 && daring < 0.9 * (phrase.tension - 0.5);
        wanted.rich = colours.uniform() < taste.richness && !wanted.lifted &&
                      !(left == 0 && (phrase.cadence == Cadence::final || taste.richness < 0.5));
        phrase.changes[place].chord = key.settle(root, wanted);

        for (double& tired : boredom_) tired *= 0.93;
        boredom_[boredom_bin(root, circle)] += 0.25;
        const Slot end = left > 0 ? phrase.changes[place + 1].slot : phrase.slots();
        dwelling_[boredom_bin(root, circle)] +=
            static_cast<double>(end - phrase.changes[place].slot) / phrase.metre.slots();
    }
    if (wish.may_invert) smooth_bass(phrase, key, colours);
}

}  // namespace conchordal::growth
