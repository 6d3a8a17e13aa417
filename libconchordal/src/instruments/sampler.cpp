#include "instruments/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "dsp/fft.hpp"
#include "instruments/voicing.hpp"

namespace conchordal {
namespace {

constexpr Hz kTrialRate{22050};
constexpr std::size_t kTrialFrames = 16384;
constexpr Hz kTrialBin{kTrialRate.value / kTrialFrames};
constexpr std::size_t kLoudnessFrames = 11025;  // the first half second, as for a struck body
constexpr std::size_t kMeasuredHarmonics = 24;

/// The squared amplitudes in a band of a spectrum, and where they lie.
struct BandPower {
    double power = 0;
    Hz centre;
};

BandPower band_of(const std::vector<double>& powers, Hz centre, Hz reach) {
    BandPower band;
    const auto first = static_cast<std::size_t>(std::max(1.0, std::ceil((centre - reach) / kTrialBin)));
    const auto last = std::min(powers.size() - 1, static_cast<std::size_t>((centre + reach) / kTrialBin));
    for (std::size_t bin = first; bin <= last; ++bin) {
        band.power += powers[bin];
        band.centre += kTrialBin * (static_cast<double>(bin) * powers[bin]);
    }
    band.centre = band.power > 0 ? band.centre / band.power : centre;
    return band;
}

/// A sine's bins sum to its squared amplitude. `is_tapered` chooses Hann's window over none.
std::vector<double> powers_of(RealFft& fft, std::span<const float> sound, bool is_tapered) {
    std::ranges::fill(fft.input(), 0.0F);
    double weights = 0;
    for (std::size_t i = 0; i < sound.size(); ++i) {
        const float root =
            is_tapered
                ? std::sin(static_cast<float>(kPi) * static_cast<float>(i) / static_cast<float>(sound.size()))
                : 1;
        fft.input()[i] = sound[i] * root * root;
        weights += double{root * root * root * root};
    }
    std::vector<double> powers;
    for (const std::complex<float> bin : fft.run())
        powers.push_back(4 * double{std::norm(bin)} / (weights * kTrialFrames));
    return powers;
}

/// By the lowest harmonics. It is 0 for a bell or a noise, whose power lies elsewhere.
Cents mistuning_of(const std::vector<double>& powers, Hz pitch) {
    constexpr double kReach = 0.035;  // 60 cents, which holds a vibrato
    double within = 0;
    double around = 0;
    double cents = 0;
    for (int k = 1; k <= 4; ++k) {
        const Hz harmonic = pitch * k;
        const BandPower band = band_of(powers, harmonic, std::max(harmonic * kReach, kTrialBin * 3));
        within += band.power;
        around += band_of(powers, harmonic, pitch / 2).power;
        cents += band.power * interval(harmonic, band.centre).value;
    }
    const double all = band_of(powers, kTrialRate / 4, kTrialRate / 4).power;
    return Cents{within > 0.8 * around && within > 0.05 * all ? cents / within : 0};
}

double loudness_of(const std::vector<double>& powers) {
    double loudness = 0;
    for (std::size_t bin = 1; bin < powers.size(); ++bin)
        loudness += powers[bin] * loudness_weight(kTrialBin * static_cast<double>(bin));
    return loudness;
}

/// `attack` and `steady` are the spectra of the note's start and of its middle. A voice must know the
/// most that it may hear of itself, so each partial is as strong as in either, with room to spare.
std::vector<BodyPartial> partials_of_key(const std::vector<double>& attack, const std::vector<double>& steady,
                                         Hz pitch) {
    constexpr double kHeadroom = 2;
    constexpr float kWidth = 0.04F;  // in octaves, for the vibrato and the chorus in a sample
    std::vector<BodyPartial> partials;
    float strongest = 0;
    for (std::size_t k = 1; k <= kMeasuredHarmonics; ++k) {
        const Hz harmonic = pitch * static_cast<double>(k);
        if (k > 1 && harmonic > kTrialRate / 2) break;
        const double power =
            std::max(band_of(attack, harmonic, pitch / 2).power, band_of(steady, harmonic, pitch / 2).power);
        const auto amplitude = static_cast<float>(kHeadroom * std::sqrt(power));
        partials.push_back({std::log2(static_cast<float>(k)), amplitude, kWidth});
        strongest = std::max(strongest, amplitude);
    }
    constexpr float kNoiseShare = 4;  // a recording has more between its partials than a model
    partials.push_back(heard_splatter(1));
    partials.back().amplitude *= kNoiseShare * strongest;
    return partials;
}

void try_key(Sampler& sampler, int key, std::span<float> sound) {
    sampler.silence();
    sampler.press(0, key, velocity_of_accent(SampledProgram::kAccent));
    for (std::size_t frame = 0; frame < sound.size(); frame += kTickFrames) {
        Tick tick;
        sampler.render(tick);
        std::ranges::copy(tick, sound.subspan(frame).begin());
    }
}

}  // namespace

int velocity_of_accent(float accent) noexcept {
    constexpr float kFullAccent = 112;  // so that the usual accent is a velocity of 100
    return std::clamp(static_cast<int>(std::lround(kFullAccent * std::sqrt(accent))), 1, 127);
}

bool measure_program(SampledProgram& program) {
    constexpr double kSilence = 1e-10;
    constexpr std::size_t kAttackFrames = 2048;  // left out of the tuning, since many notes start off pitch
    const std::unique_ptr<Sampler> sampler = program.open(kTrialRate);
    RealFft fft(kTrialFrames);
    std::vector<float> sound(kAttackFrames + kTrialFrames);
    std::vector<double> middle;  // the loudness of each key from C2 to C6
    std::vector<double> outer;
    for (int key = 0; key < SampledProgram::kKeys; ++key) {
        try_key(*sampler, key, sound);
        const std::vector<double> attack = powers_of(fft, std::span(sound).first(kLoudnessFrames), false);
        const std::vector<double> steady = powers_of(fft, std::span(sound).last(kTrialFrames), true);
        // A pad is at its loudest later than a piano.
        const double loudness = std::max(loudness_of(attack), loudness_of(steady));
        if (loudness < kSilence) continue;
        (key >= 36 && key <= 84 ? middle : outer).push_back(loudness);
        const Hz pitch{440 * std::exp2((key - 69) / 12.0)};
        program.keys[static_cast<std::size_t>(key)] = {program.is_kit ? Cents{} : mistuning_of(steady, pitch),
                                                       partials_of_key(attack, steady, pitch)};
    }
    std::vector<double>& levels = middle.empty() ? outer : middle;
    if (levels.empty()) return false;
    std::ranges::sort(levels);
    // One gain serves all keys, to keep the font's own balance. A kit is set by its loudest drums.
    const double usual = levels[program.is_kit ? levels.size() * 9 / 10 : levels.size() / 2];
    program.gain = SampledProgram::kAccent / static_cast<float>(std::sqrt(usual));
    for (SampledKey& key : program.keys) {
        for (BodyPartial& partial : key.partials) partial.amplitude *= program.gain / SampledProgram::kAccent;
    }
    return true;
}

}  // namespace conchordal
