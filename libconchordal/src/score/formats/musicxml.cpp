#include "score/formats/musicxml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <sstream>

#include "core/error.hpp"
#include "music/drums.hpp"
#include "music/spelling.hpp"
#include "score/engraving/staves.hpp"
#include "score/formats/musicxml_signs.hpp"
#include "score/formats/sections.hpp"
#include "system/log.hpp"
#include "system/output_file.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace musicxml {
namespace {

constexpr Cents kAudibleDetuning{5};
/// Less is a lilt, which is played but not printed.
constexpr double kMarkedSwing = 0.15;

/// What the page cannot show.
struct Losses {
    std::size_t detuned = 0;
    Cents furthest;
    std::size_t rounded = 0;
};

std::string capitalised(std::string_view name) {
    std::string text = valid_utf8(name);
    if (!text.empty() && text[0] >= 'a' && text[0] <= 'z') text[0] = static_cast<char>(text[0] - 'a' + 'A');
    return text;
}

std::string_view mode_word(Mode mode) noexcept {
    return mode == Mode::major_pentatonic   ? "major"
           : mode == Mode::minor_pentatonic ? "minor"
                                            : mode_name(mode);
}

double mean_key(const std::vector<Slice>& slices) noexcept {
    double sum = 0;
    double count = 0;
    for (const Slice& slice : slices) {
        for (const SliceNote& member : slice.notes) sum += nearest_key(member.note.pitch);
        count += static_cast<double>(slice.notes.size());
    }
    return count > 0 ? sum / count : 0;
}

/// Writes the measures of one part. The top part also carries the chords, the tempo and the marks.
class PartWriter {
public:
    PartWriter(pugi::xml_node node, const Score& score, const ScorePart& part, bool is_top, Losses& losses)
        : node_(node),
          score_(score),
          part_(part),
          clefs_(clefs_of(score, part)),
          is_top_(is_top),
          losses_(losses) {}

    void write(const Section& section) {
        const NotationContext before = context_;
        context_ = SectionContext{{}, {}, {part_}}.notation(section, part_.name);
        std::vector<std::vector<std::vector<Slice>>> voices;  // two for each staff
        const WrittenNotes notes = printable_notes(section);
        for (const StaffVoices& staff : staff_voices(notes, context_.metre, clefs_)) {
            for (const WrittenNotes& voice : staff) voices.push_back(slice_bars(voice, context_.metre));
        }
        for (std::size_t bar = 0; bar < notes.size(); ++bar) {
            measure_ = with(node_.append_child("measure"), "number", std::to_string(++number_));
            if (bar == 0) add_attributes(before);
            if (bar == 0 && is_top_) add_directions(section, before.metre);
            for (std::size_t staff = 0; staff < clefs_.size(); ++staff)
                add_staff(section, bar, staff, {&voices[2 * staff][bar], &voices[2 * staff + 1][bar]});
        }
        const bool is_last = &section == &score_.sections.back();
        add(with(measure_.append_child("barline"), "location", "right"), "bar-style",
            is_last ? "light-heavy" : "light-light");
    }

    /// The keys of the drums that were written.
    [[nodiscard]] const std::set<int>& drums() const noexcept { return drums_; }

private:
    WrittenNotes printable_notes(const Section& section) {
        const auto found = section.notes.find(part_.name);
        WrittenNotes notes = found != section.notes.end() ? found->second : WrittenNotes{};
        notes.resize(static_cast<std::size_t>(section.bars.value_or(1)));
        for (auto& bar : notes) {
            if (!bar) continue;
            for (Note& note : *bar) {
                const Cents off = magnitude(detuning(note.pitch));
                if (part_.is_drums) drums_.insert(nearest_key(note.pitch));
                // The length of a stroke is not printed, so it must not call for a tuplet.
                if (part_.is_drums) note.length = BeatTime::of(note.start.whole_beats() + 1) - note.start;
                if (off >= kAudibleDetuning) ++losses_.detuned;
                losses_.furthest = std::max(losses_.furthest, off);
                note.pitch = pitch_of_key(nearest_key(note.pitch));
            }
        }
        losses_.rounded += round_to_printable(notes, context_.metre);
        return notes;
    }

    void add_attributes(const NotationContext& before) {
        const bool is_first = number_ == 1;
        pugi::xml_node attributes = measure_.append_child("attributes");
        if (is_first) add(attributes, "divisions", kFinestDivisions);
        if (!part_.is_drums && (is_first || key_signature(before.key) != key_signature(context_.key))) {
            const pugi::xml_node key = attributes.append_child("key");
            add(key, "fifths", key_signature(context_.key));
            add(key, "mode", mode_word(context_.key.mode));
        }
        if (is_first || before.metre != context_.metre) {
            const pugi::xml_node time = attributes.append_child("time");
            add(time, "beats", context_.metre.count);
            add(time, "beat-type", context_.metre.unit);
        }
        if (is_first && clefs_.size() > 1) add(attributes, "staves", std::ssize(clefs_));
        for (std::size_t i = 0; is_first && i < clefs_.size(); ++i) {
            const pugi::xml_node clef =
                with(attributes.append_child("clef"), "number", std::to_string(i + 1));
            add(clef, "sign", clefs_[i].sign);
            add(clef, "line", clefs_[i].line);
            if (clefs_[i].octave != 0) add(clef, "clef-octave-change", clefs_[i].octave);
        }
        if (attributes.first_child().empty()) measure_.remove_child(attributes);
    }

    pugi::xml_node add_direction() {
        return with(measure_.append_child("direction"), "placement", "above").append_child("direction-type");
    }

    void add_directions(const Section& section, Metre before) {
        const Metre metre = context_.metre;
        if (!section.name.empty()) {
            const int round = ++rounds_[section.name];
            add(add_direction(), "rehearsal",
                capitalised(section.name) + (round > 1 ? fmt::format(" {}", round) : ""));
        }
        if (number_ == 1 && score_.swing >= kMarkedSwing && !metre.is_compound())
            with(add(add_direction(), "words", "Swing"), "font-weight", "bold");
        if (!section.bpm || (std::lround(*section.bpm) == printed_bpm_ &&
                             before.quarters_per_beat() == metre.quarters_per_beat()))
            return;
        printed_bpm_ = std::lround(*section.bpm);
        pugi::xml_node direction = add_direction();
        pugi::xml_node metronome = direction.append_child("metronome");
        add(metronome, "beat-unit", type_name(metre.is_compound() ? metre.unit / 2 : metre.unit));
        if (metre.is_compound()) metronome.append_child("beat-unit-dot");
        add(metronome, "per-minute", printed_bpm_);
        with(direction.parent().append_child("sound"), "tempo",
             fmt::format("{:.2f}", *section.bpm * metre.quarters_per_beat()));
    }

    /// Those that change during a note or a rest. Each section states its first.
    void add_chords(const Section& section, std::size_t bar, const NoteValue& value) {
        if (section.chords.empty()) return;
        const auto& changes = section.chords[bar % section.chords.size()];
        if (!changes) return;
        for (const ChordChange& change : *changes) {
            if (change.start < value.start || change.start >= value.start + value.length) continue;
            if (change.chord == chord_ && (bar > 0 || change.start > BeatTime{} || !change.chord)) continue;
            chord_ = change.chord;
            const std::int64_t offset = divisions_of(change.start - value.start, context_.metre);
            if (change.chord) {
                add_harmony(measure_, *change.chord, context_.key, offset);
                continue;
            }
            // As a harmony, MuseScore 3 would print a root before it.
            const pugi::xml_node words = add(add_direction(), "words", "N.C.");
            if (offset != 0) add(words.parent().parent(), "offset", offset);
        }
    }

    void add_staff(const Section& section, std::size_t bar, std::size_t staff,
                   std::array<const std::vector<Slice>*, 2> voices) {
        const std::array<double, 2> heights{mean_key(*voices[0]), mean_key(*voices[1])};
        const bool has_two = heights[0] > 0 && heights[1] > 0;
        bool is_first = true;
        for (std::size_t voice = 0; voice < voices.size(); ++voice) {
            if (heights[voice] == 0 && (voice == 1 || heights[1] > 0)) continue;
            if (staff > 0 || !is_first)
                add(measure_.append_child("backup"), "duration",
                    divisions_of(context_.metre.length(), context_.metre));
            const bool is_upper = (heights[0] >= heights[1]) == (voice == 0);
            const VoicePlace place{node_.attribute("id").value(), static_cast<int>(4 * staff + voice + 1),
                                   clefs_.size() > 1 ? static_cast<int>(staff + 1) : 0,
                                   part_.is_drums || (has_two && is_upper) ? "up"
                                   : has_two                               ? "down"
                                                                           : ""};
            for (const NoteValue& value : note_values(*voices[voice], context_.metre, part_.is_drums)) {
                if (is_top_ && staff == 0 && is_first) add_chords(section, bar, value);
                add_notes(measure_, value, place, context_, section.chords);
            }
            is_first = false;
        }
    }

    pugi::xml_node node_;
    const Score& score_;
    const ScorePart& part_;
    std::vector<Clef> clefs_;
    bool is_top_;
    Losses& losses_;
    NotationContext context_;
    pugi::xml_node measure_;
    int number_ = 0;
    long printed_bpm_ = 0;
    std::optional<Chord> chord_;
    std::set<int> drums_;
    std::map<std::string, int> rounds_;  // how often each name has come
};

void describe_part(pugi::xml_node entry, const ScorePart& part, int channel, const std::set<int>& drums) {
    const std::string id = entry.attribute("id").value();
    const std::string name = capitalised(part.name);
    const bool is_stock =
        !part.instrument.empty() && part.instrument.find_first_of(":/") == std::string::npos;
    const bool says_more =
        is_stock && !part.is_drums && part.instrument != part.name && part.instrument != "none";
    add(entry, "part-name", says_more ? fmt::format("{} ({})", name, part.instrument) : name);
    add(entry, "part-abbreviation", name);
    const std::set<int> keys = drums.empty() ? std::set{part.is_drums ? kDrums[0].key : 0} : drums;
    for (const int key : keys) {
        const auto* drum = std::ranges::find(kDrums, key, &Drum::key);
        const std::string_view label = drum != kDrums.end()      ? drum->name
                                       : part.instrument.empty() ? part.name
                                                                 : std::string_view(part.instrument);
        add(with(entry.append_child("score-instrument"), "id", drum_id(id, key)), "instrument-name",
            capitalised(label));
    }
    for (const int key : keys) {
        const pugi::xml_node midi = with(entry.append_child("midi-instrument"), "id", drum_id(id, key));
        add(midi, "midi-channel", channel);
        add(midi, "midi-program", part.program + 1);
        if (part.is_drums) add(midi, "midi-unpitched", key + 1);
    }
}

void add_head_matter(pugi::xml_node root, const Score& score) {
    if (!score.title.empty()) add(root.append_child("work"), "work-title", valid_utf8(score.title));
    pugi::xml_node encoding = root.append_child("identification").append_child("encoding");
    add(encoding, "software", "Conchordal");
    with(with(encoding.append_child("supports"), "element", "accidental"), "type", "no");
    // A4, with staves of 5.6 mm.
    pugi::xml_node defaults = root.append_child("defaults");
    const pugi::xml_node scaling = defaults.append_child("scaling");
    add(scaling, "millimeters", "5.6");
    add(scaling, "tenths", 40);
    pugi::xml_node page = defaults.append_child("page-layout");
    add(page, "page-height", 2121);
    add(page, "page-width", 1500);
    const pugi::xml_node margins = with(page.append_child("page-margins"), "type", "both");
    for (const char* side : {"left-margin", "right-margin", "top-margin", "bottom-margin"})
        add(margins, side, 85);
}

/// Some readers take only small numbers of divisions.
void coarsen_divisions(pugi::xml_node root) {
    std::vector<pugi::xml_text> lengths;
    std::int64_t common = kFinestDivisions;
    for (const pugi::xml_node part : root.children("part")) {
        for (const pugi::xml_node measure : part) {
            for (const pugi::xml_node sign : measure) {
                for (const char* name : {"duration", "offset", "divisions"}) {
                    if (sign.child(name).empty()) continue;
                    common = std::gcd<std::int64_t>(common,
                                                    lengths.emplace_back(sign.child(name).text()).as_llong());
                }
            }
        }
    }
    for (pugi::xml_text& length : lengths) length.set(length.as_llong() / common);
}

Losses add_score(pugi::xml_document& document, const Score& score) {
    with(with(document.append_child(pugi::node_declaration), "version", "1.0"), "encoding", "UTF-8");
    document.append_child(pugi::node_doctype)
        .set_value(
            R"(score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd")");
    pugi::xml_node root = with(document.append_child("score-partwise"), "version", "3.1");
    add_head_matter(root, score);
    pugi::xml_node list = root.append_child("part-list");
    Losses losses;
    int number = 0;
    for (const ScorePart* part : score_order(score)) {
        const std::string id = fmt::format("P{}", ++number);
        PartWriter writer(with(root.append_child("part"), "id", id), score, *part, number == 1, losses);
        for (const Section& section : score.sections) writer.write(section);
        const int channel = 1 + (number - 1) % 15;
        describe_part(with(list.append_child("score-part"), "id", id), *part,
                      part->is_drums ? 10
                      : channel < 10 ? channel
                                     : channel + 1,
                      writer.drums());
    }
    coarsen_divisions(root);
    return losses;
}

}  // namespace
}  // namespace musicxml

void write_musicxml(const Score& score, const std::string& path) {
    if (score.parts.empty() || score.sections.empty()) fail("the piece has no bars with parts to print");
    pugi::xml_document document;
    const musicxml::Losses losses = musicxml::add_score(document, score);
    std::ostringstream text;
    document.save(text, " ");
    write_file(path, text.view());
    if (losses.detuned > 0) {
        log_warning(
            "the sheet cannot show cents: {} notes are printed on the nearest key of the piano, up to {:.0f} "
            "cents away; --take keeps their pitches",
            losses.detuned, losses.furthest.value);
    }
    if (losses.rounded > 0)
        log_warning("the sheet rounds the rhythm of {} notes, which fit no tuplet", losses.rounded);
}

}  // namespace conchordal
