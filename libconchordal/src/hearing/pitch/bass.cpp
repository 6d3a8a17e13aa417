#include "hearing/pitch/bass.hpp"

#include <algorithm>

namespace conchordal {

BassRules::BassRules(const BassSettings& settings, const Log2Space& space)
    : settings_(settings), space_(space), limit_(transpose(settings.highest, Cents{50})) {}

Decibels BassRules::promotion(const float* spectrum_db, Hz pitch, Decibels level) const noexcept {
    double score = 0;  // as a share of the peak's power
    for (std::size_t i = 0; i < settings_.harmonic_weights.size(); ++i) {
        const double position = space_.bin(pitch * static_cast<double>(i + 2));
        if (position < 0) continue;
        const auto bin = static_cast<std::size_t>(position);
        if (bin + 1 >= space_.size()) break;
        const double db =
            std::lerp(spectrum_db[bin], spectrum_db[bin + 1], position - static_cast<double>(bin));
        const double power = std::pow(10.0, (db - level.value) / 10);
        if (power > settings_.harmonic_threshold) score += settings_.harmonic_weights[i] * power;
    }
    return Decibels{10 * std::log10(std::min(1 + settings_.boost * score, settings_.boost_cap))};
}

void BassRules::promote(const float* spectrum_db, std::span<SpectralPeak> peaks) const noexcept {
    for (SpectralPeak& peak : peaks) {
        if (Hz{peak.hz} > limit_) return;
        peak.db += static_cast<float>(promotion(spectrum_db, Hz{peak.hz}, Decibels{peak.db}).value);
    }
}

std::optional<SoundingNote> BassRules::choose(const float* spectrum_db,
                                              std::span<const SoundingNote> notes) const noexcept {
    const auto rich =
        std::find_if(notes.begin(), notes.end(), [](const SoundingNote& n) { return n.has_series; });
    Decibels needed{kSilentDb};
    if (rich != notes.end() && rich != notes.begin() && rich->hz <= limit_) {
        const Decibels level{rich->db};
        needed = level + promotion(spectrum_db, rich->hz, level) + settings_.pure_tone_margin;
    }
    for (const SoundingNote& note : notes) {
        if (note.hz > limit_) break;
        if (note.has_series || Decibels{note.db} >= needed) return note;
    }
    return std::nullopt;
}

}  // namespace conchordal
