#include <algorithm>

#include "compose/chance.hpp"
#include "compose/patterns/parts.hpp"
#include "music/drums.hpp"

namespace conchordal {
namespace {

constexpr double kGhostStroke = 0.55;
constexpr double kHardStroke = 1.2;
/// A section with less tension begins without a crash.
constexpr double kCrashTension = 0.42;

const Drum& drum_called(std::string_view name) {
    return *std::ranges::find(kDrums, name, &Drum::name);
}

class Kit {
public:
    Kit(const PartContext& context, BarNotes& notes) : voices_(context.player.voices), notes_(notes) {}

    /// The first stroke on a voice at one place is the one that counts.
    void strike(const Drum& drum, BeatTime place, double accent) {
        const auto is_in_the_way = [&](const Note& note) {
            return note.start == place && voice_of_drum(note.pitch) == drum.voice;
        };
        if (static_cast<std::size_t>(drum.voice) < voices_ && std::ranges::none_of(notes_, is_in_the_way))
            notes_.push_back({place, kOneBeat, pitch_of_key(drum.key), accent});
    }

    /// Plays what a figure has between two places, `shift` later than it is written.
    void play(const Figure& figure, const PulseGrid& grid, int bar, BeatTime shift, BeatTime until) {
        for (const Figure::Lane& lane : figure.lanes) {
            for (const Stroke& stroke : lane.pattern.strokes(grid, bar)) {
                const double accent = stroke.sign == 'o'   ? kGhostStroke
                                      : stroke.sign == 'X' ? kHardStroke
                                                           : 1;
                const BeatTime place = stroke.start + shift;
                if (place.ticks >= 0 && place < until)
                    strike(kDrums[static_cast<std::size_t>(lane.drum)], place, accent);
            }
        }
    }

private:
    std::size_t voices_;
    BarNotes& notes_;
};

/// A short fill after a phrase, and any after a section. Null for none.
const Figure* choose_fill(const PartContext& context, const PulseGrid& grid) {
    const BarPlan& plan = context.plan;
    const bool ends_section = plan.ends_section || plan.leads_to_hit;
    Random random = context.chance;
    const double chance = context.character.fills * (ends_section ? 2 : plan.ends_phrase() ? 1 : 0);
    if (!happens(chance, random)) return nullptr;
    const Figure* chosen = nullptr;
    double best = 0;
    for (const Figure& fill : context.style.fills) {
        const Pattern& pattern = fill.lanes.front().pattern;
        const bool is_too_long =
            pattern.pulses > (ends_section ? grid.pulses : 1) || (pattern.pulses > 2 && plan.drive < 0.5);
        const double worth = random.uniform() + (pattern.is_compound == grid.is_compound ? 2 : 0) +
                             (ends_section && pattern.pulses > 1 ? 0.4 : 0);
        if (is_too_long || worth <= best) continue;
        best = worth;
        chosen = &fill;
    }
    return chosen;
}

}  // namespace

void write_drums(const PartContext& context, BarNotes& notes) noexcept {
    const BarPlan& plan = context.plan;
    const PulseGrid grid(plan.metre);
    Kit kit(context, notes);
    BeatTime groove_end = grid.bar;
    const auto crash = [&](BeatTime place, double accent) {
        kit.strike(drum_called("crash"), place, accent);
        kit.strike(drum_called("kick"), place, 1);
    };
    if (plan.ending) {
        groove_end = plan.chords.back().start;
        crash(groove_end, plan.ending == Ending::ring ? 0.75 : 1);
    } else if (const Figure* fill = choose_fill(context, grid)) {
        PulseGrid own = grid;
        own.pulses = fill->lanes.front().pattern.pulses;
        own.bar = grid.pulse * own.pulses;
        groove_end = grid.bar - own.bar;
        kit.play(*fill, own, 0, groove_end, grid.bar);
    }
    if (plan.is_hit || (plan.index == 0 && plan.number > 0 && plan.drive > kCrashTension)) crash({}, 1);
    const Figure& groove = choose_figure(context.style.grooves, grid, context.density(),
                                         context.player.settings.syncopation, context.taste);
    kit.play(groove, grid, plan.index, {}, groove_end);
    const auto song_rests = [&plan](const Note& note) {
        return plan.in_song && chord_at(plan.chords, note.start) == nullptr;
    };
    notes.truncate(
        static_cast<std::size_t>(std::remove_if(notes.begin(), notes.end(), song_rests) - notes.begin()));

    // A drum rings by itself, so its written length only says when the next stroke comes.
    for (Note& note : notes) {
        note.length = std::min(grid.bar - note.start, kOneBeat);
        for (const Note& other : notes) {
            if (other.start > note.start) note.length = std::min(note.length, other.start - note.start);
        }
    }
}

}  // namespace conchordal
