#include "compose/plan/themes.hpp"

#include <algorithm>

#include "compose/chance.hpp"
#include "compose/harmony/progression.hpp"
#include "compose/lines/tune.hpp"
#include "compose/plan/scheme.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kThemesRemembered = 8;
/// A theme that comes back at a tension so far from its own gets new chords.
constexpr double kOtherTension = 0.18;
constexpr int kCadenceBars = 2;

bool differs(double a, double b) {
    return std::abs(a - b) > 0.1;
}

/// Adds the notes that sound in a bar of `length` which begins at `from`.
void add_sounding(std::span<const Note> notes, BeatTime from, BeatTime length, TuneNotes& to) {
    for (Note note : notes) {
        note.start -= from;
        if (note.start < length && note.end().ticks > 0) to.push_back(note);
    }
}

/// The top line of written notes becomes the tune of the bar.
void give_tune(PlannedBar& bar, std::span<const Note> notes, BeatTime from, BeatTime length) {
    for (Note note : notes) {
        note.start -= from;
        if (note.start.ticks < 0 || note.start >= length) continue;
        if (!bar.tune.empty() && bar.tune.back().start == note.start) bar.tune.pop_back();
        bar.tune.push_back(note);
    }
    bar.given_notes = bar.tune.size();
}

}  // namespace

Themes::Themes(const Style& style, const Seeds& seeds, std::span<const Player> players,
               std::span<const Note> motif)
    : style_(style),
      seeds_(seeds),
      character_(style.character(seeds.piece)),
      players_(players),
      motif_(motif),
      themes_(kThemesRemembered) {}

std::optional<std::size_t> Themes::written_melody(const Section* section) const noexcept {
    for (std::size_t part = 0; section != nullptr && part < players_.size(); ++part) {
        const Player& player = players_[part];
        if (player.role != Role::melody || is_left_out(section, player)) continue;
        if (const auto notes = section->notes.find(player.name); notes != section->notes.end()) {
            const auto sounds = [](const auto& bar) { return !bar || !bar->empty(); };
            if (std::ssize(notes->second) < section->bars.value_or(0) ||
                std::ranges::any_of(notes->second, sounds))
                return part;
            continue;
        }
        // The first of the parts that are named leads, though its notes are left to grow.
        if (section->parts) break;
    }
    return std::nullopt;
}

void Themes::take_written(Passage& passage, const Request& request) const noexcept {
    const Section* section = request.section.written;
    if (section == nullptr) return;
    const std::optional<std::size_t> melody = written_melody(section);
    const BeatTime length = passage.metre.length();
    for (int index = 0; index < passage.bars; ++index) {
        PlannedBar& bar = passage[index];
        const int number = request.first_bar + index;
        if (!section->chords.empty()) {
            const auto& chords = section->chords[static_cast<std::size_t>(number) % section->chords.size()];
            bar.has_written_chords = chords.has_value();
            for (std::size_t i = 0; chords && i < chords->size(); ++i) bar.chords.push_back((*chords)[i]);
        }
        for (std::size_t part = 0; part < players_.size(); ++part) {
            const Player& player = players_[part];
            const std::vector<Note>* notes = written_notes(section, player.name, number);
            if (notes == nullptr || player.role == Role::drums || is_left_out(section, player)) continue;
            const std::vector<Note>* before =
                number > 0 ? written_notes(section, player.name, number - 1) : nullptr;
            if (before != nullptr) add_sounding(*before, length, length, bar.held_notes);
            add_sounding(*notes, {}, length, bar.held_notes);
            if (part != melody) continue;
            give_tune(bar, *notes, {}, length);
            bar.has_written_tune = true;
        }
    }
}

void Themes::take_motif(Passage& passage, const Request& request) noexcept {
    const BeatTime length = passage.metre.length();
    const auto bars = std::min(
        static_cast<int>((motif_.back().end().ticks + length.ticks - 1) / length.ticks), Passage::kMostBars);
    if (motif_section_.empty() && !passage[0].has_written_tune) motif_section_ = request.section.name;
    if (request.section.name != motif_section_) {
        // Other themes begin with its shape.
        motif_bars_.begin(passage.metre, passage.scale, bars);
        for (int index = 0; index < std::min(bars, passage.bars) && !passage[index].keeps_breaths; ++index) {
            give_tune(motif_bars_[index], motif_, length * index, length);
            passage[index].source = &motif_bars_[index];
            passage[index].likeness = Likeness::shape;
        }
        return;
    }
    const Cents shift =
        passage.scale.circle().offset(motif_home_.value_or(passage.scale.home()), passage.scale.home());
    if (!motif_home_) motif_home_ = passage.scale.home();
    const int room = passage.bars - (passage.cadence == Cadence::final ? 1 : 0);
    const int period = (bars + passage.phrase_bars - 1) / passage.phrase_bars * passage.phrase_bars;
    for (int first = 0; first <= period && first + bars <= room; first += period) {
        for (int index = 0; index < bars; ++index) {
            PlannedBar& bar = passage[first + index];
            if (bar.has_written_tune) continue;
            give_tune(bar, motif_, length * index, length);
            for (Note& note : bar.tune) note.pitch += shift;
            bar.has_written_tune = index + 1 < bars || motif_.back().end() == length * bars;
            if (!bar.keeps_breaths) bar.held_notes = bar.tune;
            if (first + bars + index >= std::min(first + period, room) ||
                passage[first + bars + index].keeps_breaths)
                continue;
            passage[first + bars + index].source = &bar;
            passage[first + bars + index].likeness = Likeness::shape;
        }
    }
}

Themes::Theme& Themes::slot_for(const Request& request) noexcept {
    const auto is_it = [&request](const Theme& theme) {
        return theme.last_use >= 0 && theme.name == request.section.name &&
               theme.first_bar == request.first_bar;
    };
    const auto known = std::ranges::find_if(themes_, is_it);
    if (known != themes_.end()) return *known;
    Theme& oldest = *std::ranges::min_element(themes_, {}, &Theme::last_use);
    oldest.last_use = -1;
    return oldest;
}

bool Themes::recall(Passage& passage, const Theme& theme, const Request& request,
                    const Player* melody) noexcept {
    const Passage& old = theme.passage;
    const bool has_other_melody =
        melody != nullptr && (differs(melody->settings.density, theme.settings.density) ||
                              differs(melody->settings.syncopation, theme.settings.syncopation) ||
                              magnitude(melody->range.middle() - theme.range.middle()) > 2 * kSemitone);
    const bool has_other_tuning = old.scale.fifth() != passage.scale.fifth() ||
                                  old.scale.major_third() != passage.scale.major_third() ||
                                  old.scale.circle().period() != passage.scale.circle().period();
    if (theme.last_use < 0 || old.metre != passage.metre || has_other_melody || has_other_tuning)
        return false;

    const int shared = std::min(old.bars, passage.bars);
    double tension_gap = 0;
    for (int bar = 0; bar < shared; ++bar)
        tension_gap += std::abs(old[bar].tension - passage[bar].tension) / shared;
    const bool keeps_chords =
        old.scale.key().mode == passage.scale.key().mode && !differs(theme.taste.pace, request.taste.pace) &&
        !differs(theme.taste.richness, request.taste.richness) &&
        !differs(theme.taste.memory, request.taste.memory) &&
        !differs(theme.taste.well_contrast, request.taste.well_contrast) &&
        !differs(theme.mirror, request.mirror) && !(request.follows_tension && tension_gap > kOtherTension);
    model_ = old;
    transpose(model_, passage.scale);
    const bool has_same_end = old.bars == passage.bars && old.cadence == passage.cadence;
    const int kept = has_same_end ? shared : shared - kCadenceBars;
    take_after(passage, model_, kept, keeps_chords);
    // Another ending sets out as the old one did, and a longer one goes round again.
    for (int bar = std::max(kept, 0); bar < passage.bars - 1; ++bar) {
        passage[bar].source = bar < old.bars ? &model_[bar] : &passage[std::max(0, bar - kCadenceBars)];
        passage[bar].likeness = bar == kept ? Likeness::same : Likeness::shape;
        if (passage[bar].source == &passage[bar]) passage[bar].source = nullptr;
    }
    return true;
}

void Themes::grow(Passage& passage, const Request& request) noexcept {
    const SectionPlan& section = request.section;
    const SectionKind& kind = *section.kind;
    const std::optional<std::size_t> written = written_melody(section.written);
    const auto first_melody = std::ranges::find(players_, Role::melody, &Player::role);
    const Player* melody = written                          ? &players_[*written]
                           : first_melody == players_.end() ? nullptr
                                                            : &*first_melody;
    const std::string_view melody_name = melody != nullptr ? std::string_view(melody->name) : "melody";
    const std::string_view harmony_name = kind.like.empty() ? section.name : kind.like;
    const std::uint64_t chord_seed = seeds_.of(section.name, "chords");
    const std::uint64_t tune_seed = seeds_.of(section.name, melody_name);

    take_written(passage, request);
    Theme& theme = slot_for(request);
    const bool returns = recall(passage, theme, request, melody);
    if (!returns) {
        const std::uint64_t seed = tune_seed != seeds_.piece ? tune_seed : chord_seed;
        const bool has_chords = section.written != nullptr && !section.written->chords.empty();
        draw_scheme(passage, character_,
                    stream_for(has_chords ? seed : chord_seed, harmony_name, "scheme", request.first_bar));
    }
    ornament_returns(passage, character_.variation,
                     stream_for(tune_seed, section.name, "ornaments", returns ? section.number : 0));
    const bool has_tune = std::ranges::count(kind.rests, Role::melody) == 0;
    if (!motif_.empty() && melody != nullptr && has_tune && request.first_bar == 0)
        take_motif(passage, request);

    Random start = stream_for(chord_seed, harmony_name, "start");
    grow_chords(passage,
                {style_, character_, request.taste, request.mirror,
                 happens(kind.starts_home, start) || section.number == 0, request.follows_tension,
                 stream_for(seeds_.piece, style_.name, "chords")},
                stream_for(chord_seed, harmony_name, "chords", request.first_bar));
    if (melody != nullptr) {
        grow_tune(
            passage,
            {style_, character_, melody->range, melody->settings, request.beat, kind.lift,
             request.follows_tension, request.first_bar == 0},
            stream_for(tune_seed, section.name, "tune", request.first_bar + (returns ? section.number : 0)));
    }

    theme.last_use = section.number;
    if (returns) return;
    theme.name = section.name;
    theme.first_bar = request.first_bar;
    theme.taste = request.taste;
    theme.mirror = request.mirror;
    theme.settings = melody != nullptr ? melody->settings : RoleSettings{};
    theme.range = melody != nullptr ? melody->range : PitchRange{};
    theme.passage = passage;
}

}  // namespace conchordal
