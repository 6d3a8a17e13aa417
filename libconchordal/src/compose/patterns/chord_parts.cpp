#include <algorithm>

#include "compose/chance.hpp"
#include "compose/patterns/parts.hpp"

namespace conchordal {
namespace {

constexpr double kSoftStroke = 0.7;

std::optional<Pitch> bass_under(const PartContext& context, const Chord& chord, BeatTime place) {
    if (context.bass == nullptr || context.bass->empty()) return std::nullopt;
    Pitch sounding = (*context.bass)[0].pitch;
    for (const Note& note : *context.bass) {
        if (note.start <= place) sounding = note.pitch;
    }
    return sounding + context.scale().circle().offset(sounding, chord.bass);
}

/// The tones of a chord in all their octaves within a range, from its bass upward if there is room.
FixedVector<Pitch, 24> rungs_of(const Chord& chord, const PitchCircle& circle, PitchRange range,
                                Pitch floor) {
    FixedVector<Pitch, 24> rungs;
    const Pitch bass = floor + circle.above(floor, chord.bass);
    const Pitch lowest =
        bass + circle.period() / 2 > range.high || bass - floor > 0.6 * circle.period() ? floor : bass;
    for (const Pitch tone : chord.tones) {
        for (Pitch pitch = lowest + circle.above(lowest - Cents{1}, tone) - Cents{1}; pitch <= range.high;
             pitch += circle.period())
            rungs.push_back(pitch);
    }
    if (rungs.empty()) rungs.push_back(circle.place(chord.root(), range.middle(), range));
    std::ranges::sort(rungs);
    return rungs;
}

}  // namespace

void write_chords(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept {
    const Player& player = context.player;
    if (memory.voicing.size() != player.voices) {
        memory.voicing.clear();
        for (std::size_t voice = 0; voice < player.voices; ++voice) {
            const double share =
                (static_cast<double>(voice) + 1.2) / (static_cast<double>(player.voices) + 1);
            memory.voicing.push_back(player.range.low + (player.range.high - player.range.low) * share);
        }
    }
    for (const ChordStroke& stroke : strokes_on_chords(context, context.style.chords, false, memory)) {
        const Chord& chord = *stroke.chord;
        const bool is_in_range =
            player.range.holds(memory.voicing[0]) && player.range.holds(memory.voicing.back());
        if (memory.voiced != chord || !is_in_range) {
            memory.voicing = lead_voices(
                chord, {context.scale(), player.range, memory.voicing, memory.voiced.value_or(chord).bass,
                        player.timbre, context.roughness_k, bass_under(context, chord, stroke.start)});
            memory.voiced = chord;
        }
        for (const Pitch pitch : memory.voicing)
            notes.push_back({stroke.start, stroke.length, pitch, stroke.sign == 'o' ? kSoftStroke : 1});
    }
}

void write_arpeggio(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept {
    const Player& player = context.player;
    const Metre metre = context.plan.metre;
    Random taste = context.taste;
    const bool keeps_off_beat = happens(player.settings.offbeat, taste) && !context.plan.ending;
    const Cents spare =
        std::max(Cents{}, player.range.high - player.range.low - 1.5 * context.scale().circle().period());
    const Pitch floor = player.range.low + spare * context.plan.drive * taste.uniform(0.4, 1);
    const auto strike = [&](const Chord& chord, const Stroke& stroke) {
        const FixedVector<Pitch, 24> rungs = rungs_of(chord, context.scale().circle(), player.range, floor);
        const std::size_t voices = std::min(player.voices, rungs.size());
        const std::size_t top = rungs.size() - voices;
        std::size_t rung = stroke.sign == 'x' ? 0 : static_cast<std::size_t>(stroke.sign - '1');
        // A figure that outgrows the range turns back.
        if (rung > top) rung = top == 0 ? 0 : top - std::min(top, rung - top);
        for (std::size_t voice = 0; voice < voices; ++voice)
            notes.push_back({stroke.start, stroke.length, rungs[rung + voice]});
    };
    if (!keeps_off_beat) {
        for (const ChordStroke& stroke : strokes_on_chords(context, context.style.arpeggios, false, memory))
            strike(*stroke.chord, stroke);
        return;
    }
    // The weak beats, or in two beats to the bar what lies between them.
    const BeatTime step = metre.beats() > 2 ? kOneBeat : kOneBeat / (metre.is_compound() ? 3 : 2);
    const double strongest = metre.beats() > 2 ? 0.7 : 0.5;
    for (BeatTime place = step; place < metre.length(); place += step) {
        const Chord* chord = chord_at(context.plan.chords, place);
        if (chord != nullptr && metre.weight(place) < strongest) strike(*chord, {place, step, '2'});
    }
}

}  // namespace conchordal
