// Writing the text of `notes`.
#include <algorithm>
#include <cmath>

#include "music/drums.hpp"
#include "music/spelling.hpp"
#include "score/bar_scanner.hpp"
#include "score/notation.hpp"
#include "score/slices.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

std::string accent_mark(double accent) {
    const double hundredths = std::clamp(std::round(100 * accent), 1.0, 200.0);
    return hundredths == 100 ? "" : "@" + number_text(hundredths / 100);
}

std::string member_name(const SliceNote& member, const NotationContext& context,
                        const WrittenChords& chords) {
    const Pitch pitch = member.note.pitch;
    for (const Drum& drum : kDrums) {
        if (context.is_drums && pitch_of_key(drum.key) == pitch) return std::string(drum.name);
    }
    return pitch_name(pitch, context.key, chord_at(chords, member.bar, member.note.start));
}

/// Marks that all its notes share go after the length, and the others on their notes.
std::string write_slice(const Slice& slice, const NotationContext& context, const WrittenChords& chords) {
    const std::string length = ":" + beats_text(slice.length);
    if (slice.notes.empty()) return "r" + length;
    const bool all_tied = std::ranges::all_of(slice.notes, &SliceNote::goes_on);
    const double first_accent = slice.notes.front().note.accent;
    const bool share_accent = std::ranges::all_of(slice.notes, [first_accent](const SliceNote& member) {
        return member.begins && member.note.accent == first_accent;
    });
    std::string text;
    for (const SliceNote& member : slice.notes) {
        text.append(text.empty() ? "" : " ").append(member_name(member, context, chords));
        if (member.begins && !share_accent) text += accent_mark(member.note.accent);
        if (member.goes_on && !all_tied) text += '~';
    }
    if (slice.notes.size() > 1) text = "[" + text + "]";
    return text + length + (share_accent ? accent_mark(first_accent) : "") + (all_tied ? "~" : "");
}

}  // namespace

std::vector<std::string> write_notes(const WrittenNotes& notes, const NotationContext& context,
                                     const WrittenChords& chords) {
    std::vector<std::string> bars;
    std::string last;
    for (const std::vector<Slice>& slices : slice_bars(notes, context.metre)) {
        std::string text;
        for (const Slice& slice : slices)
            text.append(text.empty() ? "" : " ") += write_slice(slice, context, chords);
        const bool is_rest = slices.size() == 1 && slices.front().notes.empty();
        bars.push_back(slices.empty() ? "?" : text == last && !is_rest ? "%" : text);
        last = std::move(text);
    }
    return bars;
}

void cut_notes(WrittenNotes& notes, int bars, Metre metre) {
    notes.resize(std::min(notes.size(), static_cast<std::size_t>(bars)));
    BeatTime left = metre.length() * bars;
    for (auto& bar : notes) {
        if (bar) {
            for (Note& note : *bar) note.length = std::min(note.length, left - note.start);
        }
        left -= metre.length();
    }
}

}  // namespace conchordal
