// Reading the text of `notes` and of a motif.
#include <algorithm>
#include <cmath>
#include <map>

#include "core/error.hpp"
#include "music/drums.hpp"
#include "music/spelling.hpp"
#include "score/bar_scanner.hpp"
#include "score/notation.hpp"
#include "settings/value_text.hpp"
#include "system/words.hpp"

namespace conchordal {
namespace {

constexpr std::string_view kWordEnds = " \t\r\n:@~[]";
constexpr std::size_t kMostInBracket = 4096;
constexpr BeatTime kLongestMotif = BeatTime::of(256);

/// What may follow a pitch, a bracket or a length.
struct Marks {
    std::optional<double> accent;
    bool is_tied = false;
};

struct WrittenPitch {
    std::string_view name;
    Pitch pitch;
    Marks marks;
};

/// A note, a bracket of notes, or a rest.
struct WrittenEvent {
    std::string_view text;
    std::vector<WrittenPitch> pitches;
    Marks marks;  ///< Those of a bracket as a whole.
    BeatTime length;
};

/// Reads the events of one bar.
class EventParser {
public:
    EventParser(std::string_view bar, bool is_drums, const BarScanner& scanner)
        : text_(bar), is_drums_(is_drums), scanner_(scanner) {}

    std::vector<WrittenEvent> parse() {
        scanner_.spend(text_.rest.size() / BarScanner::kBytesPerSign);
        std::vector<WrittenEvent> events;
        while (text_.skip_space()) {
            if (!events.empty() && text_.take("~")) {
                events.back().marks.is_tied = true;
                continue;
            }
            events.push_back(read_event());
            scanner_.spend(std::max<std::size_t>(events.back().pitches.size(), 1));
        }
        return events;
    }

private:
    WrittenEvent read_event() {
        WrittenEvent event;
        const std::string_view from = text_.rest;
        const auto so_far = [&] { return from.substr(0, from.size() - text_.rest.size()); };
        if (text_.take("[")) {
            while (text_.skip_space() && !text_.rest.starts_with(']')) {
                if (event.pitches.size() == kMostInBracket)
                    scanner_.refuse(from, "its bracket holds too many notes");
                event.pitches.push_back(read_pitch());
            }
            if (!text_.take("]")) scanner_.refuse(from, "a [ has no ] in its bar");
            if (event.pitches.empty()) scanner_.refuse(from, "a bracket is empty: write r for a rest");
        } else if (text_.rest.starts_with("r:") || text_.rest.starts_with("R:")) {
            text_.take_bytes(1);
        } else {
            event.pitches.push_back(read_pitch());
        }
        read_marks(event.marks);
        if (!text_.take(":"))
            scanner_.refuse(
                from, quoted_word(so_far()) + " has no length: write its beats after a colon, as in C4:1");
        event.length = scanner_.length_of(text_.take_until(kWordEnds));
        read_marks(event.marks);
        event.text = so_far();
        return event;
    }

    WrittenPitch read_pitch() {
        std::string_view name = text_.take_until(kWordEnds);
        if (name.empty()) name = text_.take_until(TextCursor::kSpace);
        WrittenPitch written{name, pitch_called(name), {}};
        read_marks(written.marks);
        return written;
    }

    [[nodiscard]] Pitch pitch_called(std::string_view name) const {
        if (const std::optional<Pitch> pitch = parse_pitch(name)) return *pitch;
        const auto* drum = std::ranges::find(kDrums, name, &Drum::name);
        if (drum != kDrums.end() && is_drums_) return pitch_of_key(drum->key);
        if (drum != kDrums.end())
            scanner_.refuse(name, quoted_word(name) + " is a drum, and this part has none");
        if (name == "?" || name == "%")
            scanner_.refuse(name,
                            fmt::format("{} stands for a whole bar: put it alone between bar lines", name));
        if (name == "r") scanner_.refuse(name, "a rest stands outside brackets and has a length, as in r:1");
        if (!is_drums_) {
            scanner_.refuse(name,
                            fmt::format("unknown pitch {}: expected a letter and an octave from C-1 to G9, "
                                        "such as C4, Bb3 or F#5+14c, or r for a rest",
                                        quoted_word(name)));
        }
        std::vector<std::string_view> names;
        names.reserve(kDrums.size());
        for (const Drum& known : kDrums) names.push_back(known.name);
        scanner_.refuse(name, fmt::format("unknown drum {}: {}", quoted_word(name), suggestion(name, names)));
    }

    void read_marks(Marks& marks) {
        while (true) {
            if (text_.take("~")) {
                marks.is_tied = true;
            } else if (text_.take("@")) {
                const std::string_view word = text_.take_until(kWordEnds);
                const double hundredths = std::round(100 * parse_number(word).value_or(0));
                if (hundredths < 1 || hundredths > 200)
                    scanner_.refuse(word,
                                    quoted_word(word) + " is no accent: expected 0.01 to 2, as in C4:1@0.8");
                if (marks.accent) scanner_.refuse(word, "a note has two accents");
                marks.accent = hundredths / 100.0;
            } else {
                return;
            }
        }
    }

    TextCursor text_;
    bool is_drums_;
    const BarScanner& scanner_;
};

/// Makes notes of events, one for each chain of ties.
class TieJoiner {
public:
    explicit TieJoiner(const BarScanner& scanner) : scanner_(scanner) {}

    /// `start` is what the notes that begin here get.
    void add(const WrittenEvent& event, BeatTime start) {
        if (event.pitches.empty() && event.marks.is_tied)
            scanner_.refuse(event.text, "a rest cannot be tied");
        std::map<Pitch, Tie> here;
        bool has_joined = false;
        for (const WrittenPitch& written : event.pitches) {
            const auto tie = ties_.find(written.pitch);
            const bool joins = tie != ties_.end();
            const std::size_t index = joins ? tie->second.note : notes.size();
            const std::optional<double> own = event.pitches.size() == 1 && !written.marks.accent
                                                  ? event.marks.accent
                                                  : written.marks.accent;
            if (joins) {
                if (own && *own != notes[index].accent)
                    scanner_.refuse(written.name,
                                    "a tied note is struck once: put its accent on its first part");
                ties_.erase(tie);
                has_joined = true;
            } else {
                notes.push_back({start, {}, written.pitch, own.value_or(event.marks.accent.value_or(1))});
            }
            notes[index].length += event.length;
            if (!here.emplace(written.pitch, Tie{index, written.name, written.marks.is_tied}).second)
                scanner_.refuse(written.name, quoted_word(written.name) + " stands twice in one bracket");
        }
        // A tie on a whole bracket joins those of its notes that go on.
        if (has_joined) std::erase_if(ties_, [](const auto& tie) { return !tie.second.is_own; });
        close("the next note has another pitch");
        if (!event.marks.is_tied) std::erase_if(here, [](const auto& tie) { return !tie.second.is_own; });
        ties_ = std::move(here);
    }

    /// Refuses a tie that is still open.
    void close(std::string_view reason) const {
        if (ties_.empty()) return;
        const std::string_view name = ties_.begin()->second.name;
        scanner_.refuse(name, fmt::format("{} is tied, but {}: take away the ~", quoted_word(name), reason));
    }

    std::vector<Note> notes;  ///< In the order in which they were written.

private:
    struct Tie {
        std::size_t note = 0;
        std::string_view name;
        bool is_own = false;
    };

    const BarScanner& scanner_;
    std::map<Pitch, Tie> ties_;
};

}  // namespace

WrittenNotes read_notes(const NotationText& text, const NotationContext& context, SignBudget& budget) {
    BarScanner scanner(text, budget);
    TieJoiner joiner(scanner);
    WrittenNotes bars;
    std::vector<std::size_t> ends;  // of each bar's notes in the joiner's
    std::string_view last;
    while (const std::optional<std::string_view> bar = scanner.next()) {
        if (*bar != "%") last = *bar;
        if (last.empty()) scanner.refuse(*bar, "no bar comes before it to repeat");
        const std::size_t first = joiner.notes.size();
        if (last == "?") {
            joiner.close("this bar is left to grow");
            bars.emplace_back();
        } else {
            BeatTime place;
            for (const WrittenEvent& event : EventParser(last, context.is_drums, scanner).parse()) {
                joiner.add(event, place);
                place += event.length;
            }
            scanner.check_length(place, context.metre);
            bars.emplace_back(std::in_place);
        }
        if (const std::size_t count = joiner.notes.size() - first; count > kMostNotesInBar)
            scanner.refuse(*bar, fmt::format("it has {} notes: expected at most {}", count, kMostNotesInBar));
        ends.push_back(joiner.notes.size());
    }
    joiner.close("no written bar of this section follows");
    for (std::size_t i = 0; i < bars.size(); ++i) {
        auto& bar = bars[i];
        if (!bar) continue;
        bar->assign(joiner.notes.data() + (i > 0 ? ends[i - 1] : 0), joiner.notes.data() + ends[i]);
        std::ranges::sort(*bar, comes_before);
    }
    return bars;
}

std::vector<Note> read_unbarred_notes(const NotationText& text, SignBudget& budget) {
    BarScanner scanner(text, budget);
    TieJoiner joiner(scanner);
    BeatTime place;
    std::string_view last;
    while (const std::optional<std::string_view> bar = scanner.next()) {
        if (*bar != "%" || last.empty()) last = *bar;
        if (last == "?") continue;
        for (const WrittenEvent& event : EventParser(last, false, scanner).parse()) {
            joiner.add(event, place);
            place += event.length;
        }
    }
    joiner.close("no note follows");
    std::ranges::sort(joiner.notes, comes_before);
    return std::move(joiner.notes);
}

std::vector<Note> read_motif(std::string_view text, const Origin& origin) {
    if (text.find('?') != text.npos)
        fail("{}form.motif: a motif has no bar to grow: write notes or rests for the ?", origin.prefix());
    SignBudget budget;
    std::vector<Note> notes = read_unbarred_notes({text, origin, "form.motif"}, budget);
    if (notes.empty() || notes.size() > kMostNotesInBar) {
        fail("{}form.motif has {} notes: expected 1 to {}, as in \"C4:1 E4:0.5 G4:0.5\"", origin.prefix(),
             notes.size(), kMostNotesInBar);
    }
    if (std::ranges::any_of(notes, [](const Note& note) { return note.end() > kLongestMotif; }))
        fail("{}form.motif is too long: expected at most {} beats", origin.prefix(),
             kLongestMotif.whole_beats());
    return notes;
}

}  // namespace conchordal
