#include "score/score_recorder.hpp"

#include <algorithm>

namespace conchordal {
namespace {

/// A song's bar may be shorter than was thought, and so a note may outlast its section or meet its own pitch.
void clip_notes(WrittenNotes& bars, BeatTime bar_length) {
    std::map<Pitch, BeatTime> next_start;
    const BeatTime end = bar_length * std::ssize(bars);
    for (auto index = std::ssize(bars); index-- > 0;) {
        std::optional<std::vector<Note>>& bar = bars[static_cast<std::size_t>(index)];
        for (std::size_t i = bar ? bar->size() : 0; bar && i-- > 0;) {
            Note& note = (*bar)[i];
            const BeatTime start = bar_length * index + note.start;
            BeatTime& limit = next_start.try_emplace(note.pitch, end).first->second;
            note.length = std::min(note.length, limit - start);
            limit = start;
        }
    }
}

}  // namespace

void ScoreRecorder::add(const Bar& bar) {
    const bool is_new = bar.number != last_number_;
    last_number_ = bar.number;
    came_to_rest_ = bar.is_last();
    followed_a_song_ = followed_a_song_ || bar.in_song;
    bars_missing_ = bar.in_song ? 0 : bar.section_bars - 1 - bar.index;
    // The tuning of a song drifts from bar to bar.
    const bool has_other_key =
        nearest_key(bar.key.home) != nearest_key(key_.home) || bar.key.mode != key_.mode;
    if (is_new &&
        (sections_.empty() || bar.index == 0 || has_other_key || sections_.back().metre != bar.metre)) {
        Section& begun = sections_.emplace_back();
        tempos_.emplace_back();
        key_ = bar.key;
        begun.name = bar.section;
        begun.home = frequency_of(bar.key.home);
        begun.mode = bar.key.mode;
        begun.metre = bar.metre;
        begun.bpm = bar.bpm;
        begun.phrase = bar.phrase_bars;
        if (bar.is_listed) begun.until = bar.written->until;
    }
    Section& section = sections_.back();
    const std::size_t bars = section.chords.size() + (is_new ? 1 : 0);
    section.bars = static_cast<int>(bars);
    section.tension.resize(bars, bar.tension);
    section.chords.resize(bars);
    section.chords.back().emplace(bar.chords.begin(), bar.chords.end());
    for (std::size_t part = 0; part < parts_.size(); ++part) {
        WrittenNotes& notes = section.notes[parts_[part].name];
        notes.resize(bars);
        notes.back().emplace(bar.notes[part].begin(), bar.notes[part].end());
    }
}

std::vector<Section> ScoreRecorder::sections() const {
    std::vector<Section> all = sections_;
    for (Section& section : all) {
        const std::size_t bars =
            section.chords.size() + static_cast<std::size_t>(&section == &all.back() ? bars_missing_ : 0);
        section.bars = static_cast<int>(bars);
        section.tension.resize(bars, section.tension.back());
        section.chords.resize(bars, std::vector<ChordChange>(1));
        for (auto& [part, notes] : section.notes) {
            notes.resize(bars, std::vector<Note>());
            clip_notes(notes, section.metre.value_or(Metre{}).length());
        }
    }
    return all;
}

std::vector<double> ScoreRecorder::tempos() const {
    std::vector<double> medians;
    for (std::vector<double> beats : tempos_) {
        std::ranges::sort(beats);
        medians.push_back(!beats.empty() ? beats[beats.size() / 2] : medians.empty() ? 100 : medians.back());
    }
    return medians;
}

void list_sounding_parts(Section& section, const std::vector<ScorePart>& parts) {
    std::vector<std::string>& names = section.parts.emplace();
    for (const ScorePart& part : parts) {
        const auto sounds = [](const std::optional<std::vector<Note>>& bar) { return bar && !bar->empty(); };
        // A tag in `parts` stands for all its groups, so the further ones must have their rests written.
        const auto shares_tag = [&part](const std::string& name) { return name == part.tag; };
        if (std::ranges::any_of(section.notes[part.name], sounds) || std::ranges::any_of(names, shares_tag)) {
            names.push_back(part.name);
        } else {
            section.notes.erase(part.name);
        }
    }
}

}  // namespace conchordal
