#include "music/chord_names.hpp"

#include <algorithm>
#include <array>

#include "music/chord_suffix.hpp"
#include "music/spelling.hpp"
#include "music/text_cursor.hpp"

namespace conchordal {
namespace {

constexpr int kWidestInterval = 23;
/// Far more than seven pitches and a bass take.
constexpr std::size_t kLongestSymbol = 200;

Pitch in_middle_octave(int key) noexcept {
    return kMiddleC + kSemitone * static_cast<double>(class_index(key));
}

Chord chord_on(int root, IntervalSet intervals) noexcept {
    Chord chord{{}, in_middle_octave(root)};
    for (int semitones = 0; semitones <= kWidestInterval; ++semitones) {
        if ((intervals >> semitones & 1U) != 0) chord.tones.push_back(chord.bass + kSemitone * semitones);
    }
    return chord;
}

int take_accidental(TextCursor& text) noexcept {
    return text.take_any({"b", "♭"}) ? -1 : text.take_any({"#", "♯"}) ? 1 : 0;
}

/// In semitones above C.
std::optional<int> take_letter(TextCursor& text) noexcept {
    constexpr std::string_view kLetters = "C D EF G A B";
    const std::size_t letter =
        text.rest.empty() || text.rest[0] == ' ' ? kLetters.npos : kLetters.find(text.rest[0]);
    if (letter == kLetters.npos) return std::nullopt;
    text.take_bytes(1);
    const int first = take_accidental(text);
    const bool is_double = first < 0 ? text.take_any({"b", "♭"}) : first > 0 && text.take_any({"#", "♯"});
    return static_cast<int>(letter) + (is_double ? 2 * first : first);
}

struct Numeral {
    int degree = 0;  ///< From 0.
    int accidental = 0;
    bool is_minor = false;

    /// As a MIDI key.
    [[nodiscard]] int root_in(const Key& key) const noexcept {
        const int in_mode = degree_semitones(key.mode, degree);
        const int in_major = degree_semitones(Mode::major, degree);
        const int natural = accidental == 0  ? in_mode
                            : accidental < 0 ? in_major
                                             : std::min(in_mode, in_major);
        return nearest_key(key.home) + natural + accidental;
    }
};

std::optional<Numeral> take_numeral(TextCursor& text) noexcept {
    constexpr std::array<std::string_view, 7> kUpper{"I", "II", "III", "IV", "V", "VI", "VII"};
    constexpr std::array<std::string_view, 7> kLower{"i", "ii", "iii", "iv", "v", "vi", "vii"};
    const int accidental = take_accidental(text);
    const std::string_view word = text.take_bytes(text.rest.find_first_not_of("IViv"));
    for (std::size_t degree = 0; degree < kUpper.size(); ++degree) {
        if (word == kUpper[degree] || word == kLower[degree])
            return Numeral{static_cast<int>(degree), accidental, word == kLower[degree]};
    }
    return std::nullopt;
}

/// Takes "/BASS" or "/NUMERAL" off the end of a symbol. The slash of "6/9" or "m/maj7" stays.
std::optional<std::string_view> cut_slash(std::string_view& text) noexcept {
    const std::size_t slash = text.rfind('/');
    if (slash == text.npos) return std::nullopt;
    const std::string_view after = text.substr(slash + 1);
    if (after.starts_with('9') || after.starts_with('M') || after.starts_with("maj")) return std::nullopt;
    text = text.substr(0, slash);
    return after;
}

std::optional<int> parse_letter(std::string_view word) noexcept {
    TextCursor text(word);
    const std::optional<int> letter = take_letter(text);
    return text.rest.empty() ? letter : std::nullopt;
}

std::optional<int> parse_degree(std::string_view word, const Key& key) noexcept {
    TextCursor text(word);
    const int accidental = take_accidental(text);
    if (text.rest.size() != 1 || text.rest[0] < '1' || text.rest[0] > '7') return std::nullopt;
    return Numeral{text.rest[0] - '1', accidental}.root_in(key);
}

std::optional<Chord> parse_lettered(std::string_view symbol) {
    const std::optional<std::string_view> below = cut_slash(symbol);
    TextCursor text(symbol);
    const std::optional<int> root = take_letter(text);
    const std::optional<int> bass = below ? parse_letter(*below) : root;
    const std::optional<IntervalSet> intervals = parse_chord_suffix(text.rest);
    if (!root || !bass || !intervals) return std::nullopt;
    Chord chord = chord_on(*root, *intervals);
    chord.bass = in_middle_octave(*bass);
    return chord;
}

/// Turns figured bass into a plain suffix, and returns which tone lies in the bass.
std::size_t take_inversion(std::string& suffix) {
    struct Figure {
        std::string_view figures;
        std::string_view seventh;
        std::size_t bass;
    };
    constexpr std::array<Figure, 5> kFigures{
        {{"64", "", 2}, {"65", "7", 1}, {"43", "7", 2}, {"42", "7", 3}, {"6", "", 1}}};
    for (const Figure& figure : kFigures) {
        if (!suffix.ends_with(figure.figures)) continue;
        const std::string quality = suffix.substr(0, suffix.size() - figure.figures.size());
        if (quality.find_first_of("0123456789#b") != quality.npos || quality.ends_with("add")) break;
        suffix = quality + std::string(figure.seventh);
        return figure.bass;
    }
    return 0;
}

std::optional<Chord> parse_roman(std::string_view symbol, Key key) {
    std::optional<int> bass;
    while (const std::optional<std::string_view> after = cut_slash(symbol)) {
        TextCursor text(*after);
        if (const std::optional<Numeral> target = take_numeral(text); target && text.rest.empty()) {
            key = {pitch_of_key(target->root_in(key)), target->is_minor ? Mode::minor : Mode::major};
            continue;
        }
        if (bass) return std::nullopt;
        bass = parse_letter(*after);
        if (!bass) bass = parse_degree(*after, key);
        if (!bass) return std::nullopt;
    }
    TextCursor text(symbol);
    std::optional<Numeral> numeral = take_numeral(text);
    if (!numeral) return std::nullopt;
    std::string suffix(text.rest);
    const std::size_t inversion = take_inversion(suffix);
    const std::optional<IntervalSet> intervals = parse_chord_suffix(suffix, numeral->is_minor);
    if (!intervals) return std::nullopt;
    constexpr IntervalSet kDiminished = 1U << 3 | 1U << 6;
    if (key.mode == Mode::minor && numeral->degree >= 5 && numeral->accidental == 0 &&
        (*intervals & kDiminished) == kDiminished)
        numeral->accidental = 1;
    Chord chord = chord_on(numeral->root_in(key), *intervals);
    if (inversion >= chord.tones.size()) return std::nullopt;
    chord.bass = in_middle_octave(bass.value_or(nearest_key(chord.tones[inversion])));
    return chord;
}

std::optional<Chord> parse_listed(TextCursor text) {
    Chord chord;
    while (text.skip_space() && !text.rest.starts_with(']')) {
        const std::optional<Pitch> pitch = parse_pitch(text.take_until(" \t\r\n]"));
        if (!pitch || chord.tones.full()) return std::nullopt;
        chord.tones.push_back(*pitch);
    }
    if (!text.take("]") || chord.tones.empty()) return std::nullopt;
    const std::optional<Pitch> bass = text.rest.empty() ? chord.root()
                                      : text.take("/")  ? parse_pitch(text.rest)
                                                        : std::nullopt;
    if (!bass) return std::nullopt;
    chord.bass = *bass;
    return chord;
}

}  // namespace

std::optional<std::string> suffix_of(const Chord& chord) {
    IntervalSet intervals = 0;
    for (const Pitch tone : chord.all()) {
        const int semitones = nearest_key(tone) - nearest_key(chord.root());
        if (semitones < 0 || semitones > kWidestInterval) return std::nullopt;
        intervals |= IntervalSet{1} << semitones;
    }
    Chord named = chord_on(nearest_key(chord.root()), intervals);
    named.bass = in_middle_octave(nearest_key(chord.bass));
    return named == chord ? chord_suffix(intervals) : std::nullopt;
}

Chord tempered(const Chord& chord) {
    IntervalSet intervals = 0;
    for (const Pitch tone : chord.all()) {
        const int semitones = nearest_key(tone - chord.root());
        const bool fits = semitones >= 0 && semitones <= kWidestInterval && semitones != 12;
        intervals |= IntervalSet{1} << (fits ? static_cast<std::size_t>(semitones) : class_index(semitones));
    }
    Chord plain = chord_on(nearest_key(chord.root()), intervals);
    plain.bass = in_middle_octave(nearest_key(chord.root()) + nearest_key(chord.bass - chord.root()));
    return plain;
}

std::string chord_symbol(const Chord& chord, const Key& key) {
    const bool has_slash = chord.bass != chord.root();
    if (const std::optional<std::string> suffix = suffix_of(chord)) {
        const std::string symbol = spell(chord.root(), key, chord).name() + *suffix;
        return has_slash ? symbol + "/" + spell(chord.bass, key, chord).name() : symbol;
    }
    std::string symbol;
    for (const Pitch tone : chord.all())
        symbol.append(symbol.empty() ? "[" : " ") += pitch_name(tone, key, chord);
    return symbol + (has_slash ? "]/" + pitch_name(chord.bass, key, chord) : "]");
}

std::optional<Chord> parse_chord(std::string_view text, const Key& key) {
    if (text.empty() || text.size() > kLongestSymbol) return std::nullopt;
    if (text[0] == '[') return parse_listed(TextCursor(text.substr(1)));
    return text[0] >= 'A' && text[0] <= 'G' ? parse_lettered(text) : parse_roman(text, key);
}

}  // namespace conchordal
