#pragma once

// The text of a section's `chords` and `notes`, which docs/takes.md describes.
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "score/section.hpp"
#include "settings/value.hpp"

namespace conchordal {

/// Notes, rests, chords and bars in one scenario, each counted as often as `%` or a return repeats it.
inline constexpr std::size_t kMostWrittenSigns = 4'000'000;

/// What is left of `kMostWrittenSigns`. It keeps a short text from standing for an endless piece.
class SignBudget {
public:
    /// False once it is overdrawn.
    [[nodiscard]] bool spend(std::size_t signs) noexcept { return (spent_ += signs) <= kMostWrittenSigns; }
    /// What an error says then.
    static std::string refusal();

private:
    std::size_t spent_ = 0;
};

/// What a text is read and written in.
struct NotationContext {
    Key key;
    Metre metre;
    bool is_drums = false;  ///< Its pitches go by the names of `kDrums`.
};

/// A text, and its place for messages.
struct NotationText {
    std::string_view text;
    Origin origin;              ///< Of its first line.
    std::string label;          ///< Such as `section "verse", chords`.
    int most_bars = kMostBars;  ///< The `bars` of its section, if it may not have more.
};

/// Each throws an Error that names the file, the line and the bar.
WrittenChords read_chords(const NotationText& text, const NotationContext& context, SignBudget& budget);
WrittenNotes read_notes(const NotationText& text, const NotationContext& context, SignBudget& budget);
/// Notes in which bar lines mean nothing. Their starts count from the start of the text.
std::vector<Note> read_unbarred_notes(const NotationText& text, SignBudget& budget);
/// The same for a motif, which has from 1 to `kMostNotesInBar` notes.
std::vector<Note> read_motif(std::string_view text, const Origin& origin);
/// The chords that are not Roman numerals, each with the share of a bar that it lasts.
std::vector<std::pair<Chord, double>> read_lettered_chords(const NotationText& text, SignBudget& budget);

/// These give the text of each bar, which `join_bars` makes one.
std::vector<std::string> write_chords(const WrittenChords& chords, const NotationContext& context);
/// The notes read back equal if no pitch overlaps itself. A note ends at the next of its pitch, at a
/// bar that is left to grow, or with the last bar. They are spelled by `chords`, where those are known.
std::vector<std::string> write_notes(const WrittenNotes& notes, const NotationContext& context,
                                     const WrittenChords& chords = {});
/// With four bars to a line, or two or one if they are long, or eight if they are short.
std::string join_bars(const std::vector<std::string>& bars);

/// The chord that sounds at a place in a bar of a section, in which a short list repeats.
std::optional<Chord> chord_at(const WrittenChords& chords, std::size_t bar, BeatTime place);

/// Drops the bars from `bars` on, and ends there the notes that reach into them.
void cut_notes(WrittenNotes& notes, int bars, Metre metre);

}  // namespace conchordal
