#include "compose/part.hpp"

namespace conchordal::growth {
namespace {

/// A kit chooses its drum by the pitch, as General MIDI numbers them.
enum class Drum {
    kick = 36,
    snare = 38,
    brush = 40,
    closed_hat = 42,
    open_hat = 46,
    cymbal = 49,
    high_hand = 63,
    low_hand = 64
};

/// The voices are the kick, the snare, the hats, the hand drum and the cymbal, as far as they go.
class DrumPart final : public Part {
public:
    Notes play(const Cue& cue, const Players& players) noexcept override {
        Notes notes;
        const auto hit = [&](std::size_t member, Drum drum, double accent) {
            if (member < players.count)
                notes.push_back({member, Pitch{100.0 * static_cast<int>(drum)}, accent, kBeat});
        };
        const Metre& metre = cue.metre;
        const Slot slot = cue.slot;
        const double drive = std::min(1.0, 2 * players.settings.density * players.tension);
        const bool crashes = slot == 0 && (cue.ring || (cue.opens_section && cue.phrase_tension > 0.45));
        if (crashes) hit(4, Drum::cymbal, cue.ring ? 0.7 : 0.9);
        if (cue.ring) {
            hit(0, Drum::kick, 1);
            return notes;
        }
        if (slot % metre.finest != 0) return notes;

        Random random = players.theme_random;
        const auto figure = [&](Slot finest, double syncopation, double offbeat) {
            return Figure({metre.beats, finest}, {.syncopation = syncopation, .offbeat = offbeat},
                          Random(random.bits()));
        };
        const Figure kicks = figure(kHalfBeat, 0.4 + players.settings.syncopation, 0);
        const Figure hands = figure(metre.finest, 1, 0.4);
        const bool backbeat = slot % kBeat == 0 && !metre.is_strong(slot);
        const Drum snare = cue.phrase_tension < 0.5 ? Drum::brush : Drum::snare;

        const Slot to_bar_line = metre.slots() - slot;
        const Slot fill = !cue.ends_phrase   ? 0
                          : cue.ends_section ? (drive > 0.55 ? 2 * kBeat : kBeat)
                          : drive > 0.5      ? kHalfBeat
                                             : 0;
        if (to_bar_line <= fill && slot > 0) {
            const double rise = 1 - 0.35 * to_bar_line / fill;
            if (slot % kHalfBeat == 0 || drive > 0.5)
                hit(1, snare, rise * (slot % kHalfBeat == 0 ? 0.9 : 0.6));
            if (slot % kHalfBeat == 0)
                hit(3, slot % kBeat == 0 ? Drum::high_hand : Drum::low_hand, 0.8 * rise);
            return notes;
        }

        const int kick_count = 1 + static_cast<int>(std::lround((0.2 + 0.45 * drive) * metre.beats));
        if (kicks.sounds(slot, kick_count) && !backbeat) hit(0, Drum::kick, 0.7 + 0.3 * metre.weight(slot));
        if (backbeat && drive > 0.25) hit(1, snare, metre.middle() > 0 ? 0.9 : 0.55);
        const Slot hat_step = drive < 0.3 ? kBeat : drive < 0.8 ? kHalfBeat : metre.finest;
        if (slot % hat_step == 0 && !crashes) {
            const bool opens = to_bar_line == kHalfBeat && drive > 0.6 && random.uniform() < 0.6;
            hit(2, opens ? Drum::open_hat : Drum::closed_hat, 0.4 + 0.55 * std::min(metre.weight(slot), 0.6));
        }
        if (drive > 0.6 && hands.sounds(slot, metre.beats) && slot % kBeat != 0) {
            hit(3, hands.count_before(slot, metre.beats) % 2 == 0 ? Drum::high_hand : Drum::low_hand, 0.6);
        }
        return notes;
    }
};

}  // namespace

std::unique_ptr<Part> make_drum_part() {
    return std::make_unique<DrumPart>();
}

}  // namespace conchordal::growth
