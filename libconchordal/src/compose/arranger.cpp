#include "compose/arranger.hpp"

#include <algorithm>

#include "compose/chance.hpp"
#include "compose/lines/second_lines.hpp"

namespace conchordal {
namespace {

/// From here on all melodies play together.
constexpr double kTuttiTension = 0.82;

Pitch in_whole_cents(Pitch pitch) {
    return Pitch{std::round(pitch.value)};
}

/// Makes grown notes such as the notation can hold: in order, in whole cents, and none over another of its
/// pitch.
void tidy(BarNotes& notes, BeatTime from, BeatTime until) {
    for (Note& note : notes) {
        note.pitch = in_whole_cents(std::clamp(note.pitch, pitch_of_key(0), pitch_of_key(127)));
        note.length = std::min(note.length, until - note.start);
    }
    std::ranges::sort(notes, [](const Note& a, const Note& b) {
        return comes_before(a, b) || (!comes_before(b, a) && a.length > b.length);
    });
    std::size_t kept = 0;
    for (const Note& note : notes) {
        const bool is_double = kept > 0 && !comes_before(notes[kept - 1], note);
        if (is_double || note.start < from) continue;
        for (std::size_t i = 0; i < kept; ++i) {
            if (notes[i].pitch == note.pitch)
                notes[i].length = std::min(notes[i].length, note.start - notes[i].start);
        }
        notes[kept++] = note;
    }
    notes.truncate(kept);
}

}  // namespace

Arranger::Arranger(const Style& style, const Seeds& seeds, std::span<const Player> players)
    : style_(style),
      seeds_(seeds),
      character_(style.character(seeds.piece)),
      players_(players),
      earlier_notes_(players.size()),
      memories_(players.size()),
      memories_at_bar_line_(players.size()) {
    bar_.notes.resize(players.size());
}

bool Arranger::is_ready(const Player& player, const Casting& casting) const noexcept {
    if (player.is_released || player.voices == 0 || is_left_out(casting.written, player)) return false;
    if (casting.written != nullptr &&
        (casting.written->parts || casting.written->notes.contains(player.name)))
        return true;
    const auto rests = [&casting](const Player& one) {
        const bool may_rest =
            !casting.rests_only_tune || one.role == Role::melody || one.role == Role::counter;
        return casting.kind != nullptr && may_rest && std::ranges::count(casting.kind->rests, one.role) > 0;
    };
    // A section in which the whole band would rest is played by all.
    return casting.tension >= player.settings.enters &&
           (!rests(player) || std::ranges::all_of(players_, rests));
}

bool Arranger::plays(std::size_t part, const Casting& casting) const noexcept {
    const Player& player = players_[part];
    if (!is_ready(player, casting)) return false;
    const Section* written = casting.written;
    const bool is_named = written != nullptr && (written->parts || written->notes.contains(player.name));
    if (player.role != Role::melody || is_named || casting.tension > kTuttiTension) return true;
    const auto sings = [&](const Player& other) {
        return other.role == Role::melody && is_ready(other, casting);
    };
    const auto has_written_tune = [&](const Player& other) {
        return sings(other) && written != nullptr && written->notes.contains(other.name);
    };
    return std::ranges::none_of(players_, has_written_tune) &&
           std::ranges::count_if(players_.first(part), sings) ==
               casting.turn % std::ranges::count_if(players_, sings);
}

Cents Arranger::shift_of(std::size_t part, const BarPlan& plan) const noexcept {
    const Player& lead = plan.tune_part ? players_[*plan.tune_part]
                                        : *std::ranges::find(players_, Role::melody, &Player::role);
    const Cents period = plan.scale.circle().period();
    return period * std::round((players_[part].range.middle() - lead.range.middle()) / period);
}

void Arranger::grow_part(std::size_t part, const PartContext& context) noexcept {
    BarNotes& notes = bar_.notes[part];
    PartMemory& memory = memories_[part];
    const Role role = context.player.role;
    if (plays(part, plan_.casting)) {
        if (role == Role::bass) write_bass(context, memory, notes);
        if (role == Role::chord) write_chords(context, memory, notes);
        if (role == Role::arpeggio) write_arpeggio(context, memory, notes);
        if (role == Role::drums) write_drums(context, notes);
        if (role == Role::counter) write_counter(context, memory, notes);
        if (role == Role::melody) write_melody(context, plan_.tune, shift_of(part, plan_), notes);
    } else {
        memory.held_until = {};
    }
    if (role == Role::melody && !plan_.pickup.empty() && !is_left_out(plan_.written, context.player) &&
        plays(part, plan_.next_casting))
        write_melody(context, plan_.pickup, shift_of(part, plan_), notes);
    // No note reaches into another section, or into a bar that is written.
    const bool is_next_written =
        written_notes(plan_.written, context.player.name, plan_.index + 1) != nullptr;
    tidy(notes, context.player.from,
         plan_.metre.length() * (is_next_written ? 1 : plan_.section_bars - plan_.index));
}

void Arranger::write_parts(const Hearing& hearing) noexcept {
    const BarNotes* bass = nullptr;
    const auto written_bar = [this](const Section& section) {
        return section.chords[static_cast<std::size_t>(plan_.index) % section.chords.size()].has_value();
    };
    const bool keeps_chords = plan_.in_song || (plan_.written != nullptr && !plan_.written->chords.empty() &&
                                                written_bar(*plan_.written));
    // The basses go first, since the others are voiced over them.
    for (const bool is_bass : {true, false}) {
        for (std::size_t part = 0; part < players_.size(); ++part) {
            const Player& player = players_[part];
            if ((player.role == Role::bass) != is_bass) continue;
            BarNotes& notes = bar_.notes[part];
            notes.clear();
            if (const std::vector<Note>* written = written_notes(plan_.written, player.name, plan_.index)) {
                for (std::size_t i = 0; i < written->size() && !is_left_out(plan_.written, player); ++i)
                    notes.push_back((*written)[i]);
                memories_[part].held_until = {};
            } else {
                const std::uint64_t seed = seeds_.of(plan_.section, player.name);
                grow_part(part,
                          {plan_, player, style_, character_, hearing.foreign, hearing.roughness_k, bass,
                           tune_before_, keeps_chords, stream_for(seed, plan_.section, player.name),
                           stream_for(seed, plan_.section, player.name, plan_.number + 1)});
            }
            if (is_bass && !notes.empty()) bass = &notes;
        }
    }
    static_cast<BarHeading&>(bar_) = plan_;
    for (ChordChange& change : bar_.chords) {
        if (!change.chord) continue;
        for (Pitch& tone : change.chord->tones) tone = in_whole_cents(tone);
        change.chord->bass = in_whole_cents(change.chord->bass);
    }
}

const Bar& Arranger::arrange(const BarPlan& plan, const Hearing& hearing) noexcept {
    for (const TuneNotes* notes : {&plan_.tune, &plan_.pickup}) {
        if (!notes->empty()) tune_before_ = notes->back().pitch;
    }
    plan_ = plan;
    std::ranges::copy(memories_, memories_at_bar_line_.begin());
    write_parts(hearing);
    return bar_;
}

const Bar& Arranger::rearrange(const BarPlan& plan, BeatTime place, const Hearing& hearing) noexcept {
    plan_ = plan;
    std::ranges::copy(memories_at_bar_line_, memories_.begin());
    std::ranges::copy(bar_.notes, earlier_notes_.begin());
    write_parts(hearing);
    for (std::size_t part = 0; part < players_.size(); ++part) {
        BarNotes& notes = earlier_notes_[part];
        while (!notes.empty() && notes.back().start >= place) notes.pop_back();
        for (const Note& note : bar_.notes[part]) {
            if (note.start < place) continue;
            for (Note& earlier : notes) {
                if (earlier.start < place)
                    earlier.length = std::min(earlier.length, note.start - earlier.start);
            }
            notes.push_back(note);
        }
        bar_.notes[part] = notes;
    }
    return bar_;
}

}  // namespace conchordal
