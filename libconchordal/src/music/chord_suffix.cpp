#include "music/chord_suffix.hpp"

#include <array>
#include <bit>
#include <initializer_list>
#include <map>

#include "music/chord.hpp"
#include "music/text_cursor.hpp"

namespace conchordal {
namespace {

constexpr IntervalSet tone(int semitones) noexcept {
    return IntervalSet{1} << semitones;
}

constexpr IntervalSet kThirds = tone(3) | tone(4);
constexpr IntervalSet kFifths = tone(6) | tone(7) | tone(8);
constexpr IntervalSet kSevenths = tone(10) | tone(11);

/// A symbol is a quality, the number of its highest third, and then changes to single tones.
class SuffixParser {
public:
    SuffixParser(std::string_view text, bool is_minor)
        : text_(text), tones_(tone(0) | tone(is_minor ? 3 : 4) | tone(7)) {}

    std::optional<IntervalSet> parse() {
        if (text_.rest == "5") return tone(0) | tone(7);
        read_quality();
        read_height();
        while (!text_.rest.empty()) {
            if (text_.take("(")) {
                ++open_brackets_;
            } else if (open_brackets_ > 0 && text_.take(")")) {
                --open_brackets_;
            } else if (!(open_brackets_ > 0 && text_.take(",")) && !read_change()) {
                return std::nullopt;
            }
        }
        if (std::popcount(tones_) > static_cast<int>(Chord::kMostTones)) tones_ &= ~tone(7);
        if (open_brackets_ > 0 || std::popcount(tones_) > static_cast<int>(Chord::kMostTones))
            return std::nullopt;
        return tones_;
    }

private:
    void replace(IntervalSet old_tones, IntervalSet new_tones) { tones_ = (tones_ & ~old_tones) | new_tones; }

    bool take_major() {
        if (text_.take_any({"Δ", "∆", "△", "^"})) {
            tones_ |= text_.rest.starts_with('6') ? 0 : tone(11);
        } else if (text_.rest.starts_with("madd") ||
                   !text_.take_any({"major", "maj", "Maj", "MAJ", "ma", "Ma", "M"})) {
            return false;
        }
        seventh_ = 11;
        return true;
    }

    void read_quality() {
        if (take_major()) {
            return;
        }
        if (text_.take_any({"minor", "min", "mi", "m", "-", "−", "–"})) {
            replace(kThirds, tone(3));
        } else if (text_.take_any({"ø", "Ø", "hdim"})) {
            replace(kThirds | kFifths, tone(3) | tone(6) | tone(10));
        } else if (!text_.rest.starts_with("omit") && text_.take_any({"dim", "°", "º", "o"})) {
            replace(kThirds | kFifths, tone(3) | tone(6));
            seventh_ = 9;
        } else if (text_.take_any({"aug", "+5", "+"})) {
            replace(kFifths, tone(8));
        } else {
            text_.take("dom");
            return;
        }
        if (text_.rest.starts_with("/M") || text_.rest.starts_with("/maj")) text_.take("/");
        take_major();
    }

    /// Players leave out a natural eleventh or the major third, which lie a semitone apart.
    bool read_stack() {
        const bool is_major = (tones_ & tone(4)) != 0;
        if (text_.take("13")) {
            tones_ |= tone(seventh_) | tone(14) | tone(21) | (is_major ? 0 : tone(17));
        } else if (text_.take("11")) {
            replace(tone(4), tone(seventh_) | tone(14) | tone(17));
        } else if (text_.take("9")) {
            tones_ |= tone(seventh_) | tone(14);
        } else if (text_.take("7")) {
            tones_ |= tone(seventh_);
        } else {
            return false;
        }
        return true;
    }

    void read_height() {
        if (text_.take_any({"6/9", "69"})) {
            tones_ |= tone(9) | tone(14);
        } else if (text_.take("6")) {
            tones_ |= tone(9);
        } else if (text_.take("2")) {
            tones_ |= tone(14);
        } else if (text_.take("4")) {
            replace(kThirds, tone(5));
        } else {
            read_stack();
        }
    }

    bool read_change() {
        if (text_.take("sus")) {
            const bool has_second = text_.take("2");
            const bool has_fourth = text_.take("4") || !has_second;
            replace(kThirds, (has_second ? tone(2) : 0) | (has_fourth ? tone(5) : 0));
            read_stack();
        } else if (text_.take_any({"omit", "no"})) {
            if (text_.take("3")) {
                tones_ &= ~kThirds;
            } else if (text_.take("5")) {
                tones_ &= ~kFifths;
            } else {
                return false;
            }
        } else if (text_.take("alt")) {
            replace(kFifths | tone(14), tone(10) | tone(15) | tone(20));
        } else if ((tones_ & kSevenths) == 0 && take_major()) {
            return read_stack() || (tones_ & tone(11)) != 0;
        } else if (text_.rest == "+" || text_.rest == "aug") {
            replace(kFifths, tone(8));
            text_.rest = {};
        } else {
            return read_degree();
        }
        return true;
    }

    /// An altered degree takes the place of the natural one, unless it is added.
    bool read_degree() {
        const bool is_added = text_.take("add");
        const int alter = text_.take_any({"b", "♭", "-"}) ? -1 : text_.take_any({"#", "♯", "+"}) ? 1 : 0;
        if (alter == 0 && !is_added && open_brackets_ == 0) return false;
        static constexpr std::array<std::pair<std::string_view, int>, 7> kDegrees{
            {{"13", 21}, {"11", 17}, {"9", 14}, {"6", 9}, {"5", 7}, {"4", 5}, {"2", 2}}};
        for (const auto& [name, semitones] : kDegrees) {
            if (!text_.take(name)) continue;
            replace(is_added ? 0 : tone(semitones), tone(semitones + alter));
            return true;
        }
        if (alter != 0 || !text_.take("7")) return false;
        tones_ |= tone(seventh_);
        return true;
    }

    TextCursor text_;
    IntervalSet tones_;
    int seventh_ = 10;
    int open_brackets_ = 0;
};

/// Where two suffixes have the same tones, the first is written.
std::map<IntervalSet, std::string> usual_suffixes() {
    const std::initializer_list<std::string_view> plain{
        "",        "m",       "dim",  "aug",     "sus2",     "sus4",     "5",     "6",      "m6",
        "7",       "maj7",    "m7",   "m7b5",    "dim7",     "m(maj7)",  "7sus4", "7sus2",  "add9",
        "madd9",   "6/9",     "m6/9", "9",       "maj9",     "m9",       "9sus4", "11",     "m11",
        "13",      "maj13",   "m13",  "13sus4",  "7b5",      "7#5",      "7b9",   "7#9",    "7#11",
        "7b13",    "7alt",    "9b5",  "9#5",     "9#11",     "13b9",     "13#11", "maj7b5", "maj7#5",
        "maj7#11", "maj9#11", "m9b5", "m(maj9)", "maj7sus4", "maj7sus2", "6sus4", "6sus2",  "m7#5"};
    const std::initializer_list<std::string_view> changes{
        "add9", "add11", "add13", "add2", "add4", "b5", "#5", "b9", "#9", "#11", "b13", "b6", "no5", "no3"};
    std::map<IntervalSet, std::string> suffixes;
    const auto offer = [&suffixes](const std::string& suffix) {
        if (const std::optional<IntervalSet> tones = parse_chord_suffix(suffix))
            suffixes.emplace(*tones, suffix);
    };
    for (const std::string_view suffix : plain) offer(std::string(suffix));
    for (const std::string_view suffix : plain) {
        for (const std::string_view change : changes)
            offer(std::string(suffix).append("(").append(change) + ")");
    }
    return suffixes;
}

}  // namespace

std::optional<IntervalSet> parse_chord_suffix(std::string_view text, bool is_minor) {
    return SuffixParser(text, is_minor).parse();
}

std::optional<std::string> chord_suffix(IntervalSet intervals) {
    static const std::map<IntervalSet, std::string> suffixes = usual_suffixes();
    const auto found = suffixes.find(intervals);
    return found != suffixes.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace conchordal
