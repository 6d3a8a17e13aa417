// Reading and writing the text of `chords`.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "music/chord_names.hpp"
#include "score/bar_scanner.hpp"
#include "score/notation.hpp"
#include "system/words.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostShares = 64;

/// A chord, "N.C.", or a sign that holds the last.
struct ChordWord {
    std::string_view symbol;
    std::optional<BeatTime> length;

    [[nodiscard]] bool holds() const noexcept { return symbol == "." || symbol == "/"; }
};

std::vector<ChordWord> chord_words(std::string_view bar, const BarScanner& scanner) {
    std::vector<ChordWord> words;
    for (TextCursor text(bar); text.skip_space();) {
        if (words.size() == kMostShares)
            scanner.refuse(text.rest, fmt::format("it has over {} shares: is a | missing?", kMostShares));
        const std::size_t listed = text.rest.starts_with('[') ? text.rest.find(']') : 0;
        const std::string_view word = text.take_bytes(text.rest.find_first_of(TextCursor::kSpace, listed));
        const std::size_t colon = word.find(':');
        words.push_back({word.substr(0, colon), std::nullopt});
        if (colon != word.npos) words.back().length = scanner.length_of(word.substr(colon + 1));
    }
    scanner.spend(words.size());
    return words;
}

std::optional<Chord> chord_called(std::string_view symbol, const Key& key, const BarScanner& scanner) {
    if (symbol == "N.C." || symbol == "N.C" || symbol == "NC" || symbol == "n.c.") return std::nullopt;
    if (const std::optional<Chord> chord = parse_chord(symbol, key)) return chord;
    if (symbol == "?" || symbol == "%")
        scanner.refuse(symbol,
                       fmt::format("{} stands for a whole bar: put it alone between bar lines", symbol));
    std::string capital(symbol.substr(0, 100));
    if (!capital.empty() && capital[0] >= 'a' && capital[0] <= 'g')
        capital[0] = static_cast<char>(capital[0] - 'a' + 'A');
    scanner.refuse(symbol,
                   fmt::format("unknown chord {}: {}", quoted_word(symbol),
                               parse_chord(capital, key)
                                   ? "did you mean " + capital + "?"
                                   : "expected one such as C, F#m7, Bbmaj7, Gsus4, G/B, ii7, bVII or N.C."));
}

/// `before` is the last bar, if that was written.
std::vector<ChordChange> read_chord_bar(std::string_view bar, const std::vector<ChordChange>* before,
                                        const NotationContext& context, const BarScanner& scanner) {
    const std::vector<ChordWord> words = chord_words(bar, scanner);
    const bool has_lengths = words.front().length.has_value();
    std::vector<ChordChange> changes;
    BeatTime start;
    for (std::size_t i = 0; i < words.size(); ++i) {
        const ChordWord& word = words[i];
        if (word.length.has_value() != has_lengths)
            scanner.refuse(word.symbol, "give a length to all the chords of a bar, or to none");
        if (!word.holds()) {
            changes.push_back({start, chord_called(word.symbol, context.key, scanner)});
        } else if (i == 0) {
            if (before == nullptr) scanner.refuse(word.symbol, "no chord is written before it to hold");
            changes.push_back({start, before->back().chord});
        }
        start = word.length ? start + *word.length
                            : context.metre.length() * static_cast<std::int64_t>(i + 1) / std::ssize(words);
    }
    if (changes.size() > kMostChordsInBar)
        scanner.refuse(
            bar, fmt::format("it has {} chords: expected at most {}", changes.size(), kMostChordsInBar));
    scanner.check_length(start, context.metre);
    return changes;
}

std::string write_chord_bar(const std::vector<ChordChange>& changes, const NotationContext& context) {
    const BeatTime length = context.metre.length();
    BeatTime share = length;
    for (const ChordChange& change : changes) share.ticks = std::gcd(share.ticks, change.start.ticks);
    const bool has_lengths =
        length.ticks / share.ticks > std::max<std::int64_t>({8, context.metre.beats(), std::ssize(changes)});
    std::string text;
    for (std::size_t i = 0; i < changes.size(); ++i) {
        const std::optional<Chord>& chord = changes[i].chord;
        const BeatTime lasts = (i + 1 < changes.size() ? changes[i + 1].start : length) - changes[i].start;
        text.append(i > 0 ? " " : "").append(chord ? chord_symbol(*chord, context.key) : "N.C.");
        if (has_lengths) text.append(":").append(beats_text(lasts));
        for (BeatTime held = share; !has_lengths && held < lasts; held += share) text += " .";
    }
    return text.empty() ? "N.C." : text;
}

}  // namespace

WrittenChords read_chords(const NotationText& text, const NotationContext& context, SignBudget& budget) {
    WrittenChords bars;
    BarScanner scanner(text, budget);
    while (const std::optional<std::string_view> bar = scanner.next()) {
        if (*bar == "%" && bars.empty()) scanner.refuse(*bar, "no bar comes before it to repeat");
        const std::vector<ChordChange>* before = nullptr;
        if (!bars.empty()) {
            if (const auto& last = bars.back()) before = &*last;
        }
        if (*bar == "?" || (*bar == "%" && before == nullptr)) {
            bars.emplace_back();
        } else if (*bar == "%") {
            scanner.spend(before->size());
            bars.emplace_back(std::vector(*before));
        } else {
            bars.emplace_back(read_chord_bar(*bar, before, context, scanner));
        }
    }
    return bars;
}

std::vector<std::pair<Chord, double>> read_lettered_chords(const NotationText& text, SignBudget& budget) {
    std::vector<std::pair<Chord, double>> chords;
    BarScanner scanner(text, budget);
    while (const std::optional<std::string_view> bar = scanner.next()) {
        const std::vector<ChordWord> words = chord_words(*bar, scanner);
        const double share = 1.0 / static_cast<double>(words.size());
        for (const ChordWord& word : words) {
            if ((word.holds() || word.symbol == "%") && !chords.empty()) chords.back().second += share;
            if (word.symbol.find_first_of("ABCDEFG[") != 0) continue;
            if (const std::optional<Chord> chord = parse_chord(word.symbol, {}))
                chords.emplace_back(*chord, share);
        }
    }
    return chords;
}

std::vector<std::string> write_chords(const WrittenChords& chords, const NotationContext& context) {
    std::vector<std::string> bars;
    bars.reserve(chords.size());
    for (const auto& bar : chords) bars.push_back(bar ? write_chord_bar(*bar, context) : "?");
    return bars;
}

std::optional<Chord> chord_at(const WrittenChords& chords, std::size_t bar, BeatTime place) {
    if (chords.empty()) return std::nullopt;
    const auto& changes = chords[bar % chords.size()];
    if (!changes) return std::nullopt;
    std::optional<Chord> chord;
    for (const ChordChange& change : *changes) {
        if (change.start <= place) chord = change.chord;
    }
    return chord;
}

}  // namespace conchordal
