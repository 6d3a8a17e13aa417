#include "music/chord.hpp"

#include <array>

namespace conchordal {
namespace {

struct QualityRow {
    const char* label;
    std::array<int, 3> semitones;  // above the root; 0 for no further tone
};

constexpr std::array<QualityRow, 10> kQualities{{{":maj", {4, 7}},
                                                 {":min", {3, 7}},
                                                 {":dim", {3, 6}},
                                                 {":aug", {4, 8}},
                                                 {":sus2", {2, 7}},
                                                 {":sus4", {5, 7}},
                                                 {":7", {4, 7, 10}},
                                                 {":maj7", {4, 7, 11}},
                                                 {":min7", {3, 7, 10}},
                                                 {":5", {7}}}};

const QualityRow& row_of(const Chord& chord) {
    return kQualities[static_cast<std::size_t>(quality_of(chord).value_or(ChordQuality::major))];
}

}  // namespace

Chord chord_of(int root, ChordQuality quality) noexcept {
    Chord chord{{}, kMiddleC + kSemitone * root};
    chord.tones.push_back(chord.bass);
    for (const int step : kQualities[static_cast<std::size_t>(quality)].semitones) {
        if (step > 0) chord.tones.push_back(chord.bass + kSemitone * step);
    }
    return chord;
}

std::optional<ChordQuality> quality_of(const Chord& chord) noexcept {
    for (std::size_t row = 0; row < kQualities.size(); ++row) {
        const auto quality = static_cast<ChordQuality>(row);
        if (std::ranges::equal(chord_of(pitch_class(chord.root()), quality).all(), chord.all()))
            return quality;
    }
    return std::nullopt;
}

std::string chord_label(const std::optional<Chord>& chord) {
    return chord ? std::string(pitch_class_name(pitch_class(chord->root()))) + row_of(*chord).label : "N";
}

}  // namespace conchordal
