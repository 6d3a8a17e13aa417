#include "compose/key.hpp"

namespace conchordal::growth {
namespace {

// What a tone that joins a chord weighs beside its fit.
constexpr double kFamiliarGain = 0.1;
constexpr double kFifthGain = 0.15;
constexpr double kDoublingCost = 0.3;
constexpr double kFirmLean = 0.2;
constexpr double kSlightLean = 0.01;

/// Two tones nearer than this compete for one place in the key.
constexpr Cents kRivals{95};
/// A tone with neighbours this near on both sides would be a mere passing note.
constexpr Cents kSqueezed{130};
/// A tone that is expected less than `kFirmlyExpected` gets in only where it fills a gap.
constexpr Cents kGap{150};
constexpr double kFirmlyExpected = 0.55;

struct Expected {
    Pitch tone;
    double amount = 0;
};

}  // namespace

Key::Key(const PitchCircle& circle, bool minor, const Taste& taste, const TonalMemory& memory) noexcept
    : circle_(circle), wells_(circle, taste.well_contrast), minor_(minor), memory_(taste.memory) {
    const Chord home = settle(circle.home(), {}, kFirmLean);
    FixedVector<Expected, 256> offers;
    const auto offer = [&](Pitch pitch) {
        const Pitch tone = circle_.snap(pitch);
        offers.push_back({tone, expectation(tone, home, memory) - 1e-9 * static_cast<double>(offers.size())});
    };
    for (const Pitch tone : home.tones) {
        for (const FoldedWells::Well& well : wells_.all()) offer(tone + well.interval);
    }
    // A tone that the wells gave is exact, and must not drift to where it was heard.
    for (const Pitch peak : memory.peaks()) {
        for (const Pitch tone : {peak, peak + wells_.fifth(), peak - wells_.fifth()}) {
            const auto is_near = [&](const Expected& known) { return circle_.same(known.tone, tone); };
            if (std::none_of(offers.begin(), offers.end(), is_near)) offer(tone);
        }
    }
    std::sort(offers.begin(), offers.end(),
              [](const Expected& a, const Expected& b) { return a.amount > b.amount; });

    for (const Expected& offered : offers) {
        if (has_room_for(offered.tone, offered.amount)) tones_.push_back(offered.tone);
        members_ = tones_.size();
    }
    for (const Expected& offered : offers) {
        const auto is_near = [&](Pitch tone) { return circle_.apart(tone, offered.tone) < 1.4 * kSameTone; };
        if (std::none_of(tones_.begin(), tones_.end(), is_near)) tones_.push_back(offered.tone);
    }
}

Key::Key(const PitchCircle& circle, bool minor, const Tones& tones) noexcept
    : circle_(circle),
      wells_(circle, Taste{}.well_contrast),
      minor_(minor),
      tones_(tones),
      members_(tones.size()) {}

double Key::expectation(Pitch tone, const Chord& home, const TonalMemory& memory) const noexcept {
    if (circle_.apart(tone, home.root()) < Cents{1}) return 3;
    if (circle_.apart(tone, home.nearest(tone, circle_)) < Cents{1}) return 2;
    double kinship = 0;
    for (const Pitch known : home.tones)
        kinship += wells_.mutual(tone - known) + 0.12 * wells_.depth(tone - known, minor_ ? 1 : 0);
    const double heard_kin = memory.share(tone + wells_.fifth()) + memory.share(tone - wells_.fifth());
    const double familiarity = memory.familiarity(tone);
    // A near miss of a tone that is heard all the time sounds wrong.
    const double neighbour = std::max(memory.share(tone + Cents{75}), memory.share(tone - Cents{75}));
    const auto prominence = [](double share) { return std::clamp((share - 0.07) / 0.05, 0.0, 1.0); };
    const double near_miss = prominence(neighbour) * (1 - familiarity);
    return 0.7 * std::min(kinship, 1.1) + 0.35 * (familiarity + prominence(memory.share(tone))) +
           0.4 * std::min(heard_kin, 0.25) - 0.6 * near_miss;
}

bool Key::has_room_for(Pitch tone, double expected) const noexcept {
    Cents below = circle_.period();
    Cents above = circle_.period();
    for (const Pitch member : tones_) {
        below = std::min(below, circle_.above(member, tone));
        above = std::min(above, circle_.above(tone, member));
    }
    const Cents nearest = std::min(below, above);
    if (expected < kFirmlyExpected) return nearest > kGap;
    return nearest > kRivals && std::max(below, above) > kSqueezed;
}

std::optional<Pitch> Key::member_at(Pitch tone) const noexcept {
    for (const Pitch member : tones()) {
        if (circle_.same(member, tone)) return tone + circle_.offset(tone, member);
    }
    return std::nullopt;
}

double Key::familiar(Pitch tone) const noexcept {
    return member_at(tone) ? memory_ : 0;
}

double Key::remoteness(Pitch tone) const noexcept {
    constexpr int kFarthest = 3;
    for (int steps = 0; steps < kFarthest; ++steps) {
        const Cents way = wells_.fifth() * steps;
        if (circle_.same(tone, circle_.home() + way) || circle_.same(tone, circle_.home() - way))
            return double{1} * steps / kFarthest;
    }
    return 1;
}

Chord Key::settle(Pitch root, Wish wish) const noexcept {
    const bool at_home = circle_.same(root, circle_.home());
    Chord chord =
        settle(at_home ? circle_.home() : root, wish, at_home || wish.lifted ? kFirmLean : kSlightLean);
    if (at_home || !circle_.is_continuous()) return chord;
    // The chord stays pure, and moves as a whole to where its tones are nearest to those of the key.
    Cents error;
    double known = 0;
    for (const Pitch tone : chord.tones) {
        const std::optional<Pitch> member = member_at(tone);
        if (!member) continue;
        error += *member - tone;
        ++known;
    }
    for (Pitch& tone : chord.tones) tone += error / std::max(known, 1.0);
    chord.bass = chord.root();
    return chord;
}

Chord Key::settle(Pitch root, Wish wish, double lean) const noexcept {
    Chord chord{{}, root};
    chord.tones.push_back(root);
    // Overtones rise from the root, and undertones hang from its fifth.
    const bool hangs = minor_ && !wish.lifted;
    const Pitch anchor = hangs ? root + wells_.fifth() : root;
    for (int joined = 1; joined < (wish.rich ? 4 : 3); ++joined) {
        const bool is_colour = joined == 3;
        Expected best{root, -HUGE_VAL};
        for (const Pitch known : chord.tones) {
            for (const FoldedWells::Well& well : wells_.all()) {
                const Pitch tone = circle_.snap(known + well.interval);
                double score =
                    wells_.fit(tone, chord.all()) + (is_colour ? 5 : 1) * kFamiliarGain * familiar(tone);
                if (circle_.same(tone, root + wells_.fifth()) && joined == 1) score += kFifthGain;
                const Cents room = circle_.apart(tone, chord.nearest(tone, circle_));
                if (room < kSameTone) {
                    score -= (is_colour ? 3 : 1) * kDoublingCost;
                } else if (room < kRivals || (room < kSqueezed && circle_.above(tone, root) > kSqueezed)) {
                    // A semitone is too rough, but for one that leans up to the root.
                    score -= 1;
                } else if (!is_colour) {
                    score += lean * wells_.depth(tone - anchor, hangs ? 1 : 0);
                }
                if (score > best.amount) best = {tone, score};
            }
        }
        if (!chord.has(best.tone, circle_)) chord.tones.push_back(best.tone);
    }
    return chord;
}

}  // namespace conchordal::growth
