#include "instruments/voicing.hpp"

#include <array>

#include "core/error.hpp"
#include "instruments/body_types.hpp"
#include "settings/parameters.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMaxFormants = 128;
constexpr Range kAudibleHz{8, 24000};
constexpr Range kLevels{-120, 60};

constexpr std::size_t kRipples = 256;
constexpr float kRipplesPerOctave = 16;
const std::array<float, kRipples> kRippleLevels = []() noexcept {
    Random random(1);
    std::array<float, kRipples> levels{};
    for (float& level : levels) level = static_cast<float>(random.uniform(-2, 2));
    return levels;
}();

std::vector<Formant> formants_of(const Value& value) {
    if (!value.is(Value::Type::array) || value.items().size() > kMaxFormants)
        fail("expected up to {} pairs of [Hz, dB]", kMaxFormants);
    std::vector<Formant> formants;
    for (const Value& pair : value.items()) {
        const bool is_pair = pair.items().size() == 2;
        const std::optional<double> freq = is_pair ? number_of(pair.items()[0], "Hz") : std::nullopt;
        const std::optional<double> level = is_pair ? number_of(pair.items()[1]) : std::nullopt;
        if (!freq || !level || *freq < kAudibleHz.min || *freq > kAudibleHz.max || *level < kLevels.min ||
            *level > kLevels.max) {
            fail("item {}: expected [Hz, dB], with {} to {} Hz and {} to {} dB", formants.size() + 1,
                 kAudibleHz.min, kAudibleHz.max, kLevels.min, kLevels.max);
        }
        if (!formants.empty() && Hz{*freq} <= formants.back().freq)
            fail("item {}: expected a higher frequency than the one before", formants.size() + 1);
        formants.push_back({Hz{*freq}, Decibels{*level}});
    }
    return formants;
}

}  // namespace

void declare(ParameterTable& table, Voicing& voicing) {
    table.custom(
        "formants", [&voicing](const Value& value) { voicing.formants = formants_of(value); },
        [&voicing] {
            Value pairs = Value::array();
            for (const auto& [freq, level] : voicing.formants)
                pairs.push(Value::array({freq.value, level.value}));
            return pairs;
        },
        "struck, sustained: a curve through pairs of [Hz, dB] that stays put while the note moves");
    table.add("ripple", voicing.ripple, {0, 12},
              "struck, sustained: the spread of small fixed resonances, which give each note its own colour");
    table
        .add("hardness", voicing.hardness, {0, 24},
             "struck, sustained: how much brighter an accent of 1 is than one of 0")
        .with_unit("dB/octave");
    table.add("noise_gain", voicing.noise_gain, {-120, 40},
              "struck, sustained: more or less of the breath, the bow, the hammer or the wires");
}

void declare(ParameterTable& table, Register& settings) {
    table.add("freq", settings.freq, kAudibleHz,
              "the pitch that this describes; notes between two are blended");
    table.add("gain", settings.gain, {-60, 20}, "its loudness; at 0 that of a 1 kHz sine of the same amp");
    table.numbers("levels", settings.levels, {0, kMaxPartials}, kLevels, "of the first partials")
        .with_unit("dB");
    table.add("slope", settings.slope, {-60, 12}, "of the partials after those").with_unit("dB/octave");
}

void declare(ParameterTable& table, NoiseBand& band) {
    table.add("low", band.colour.low, kAudibleHz, "the lower edge of a band of pink noise");
    table.add("high", band.colour.high, kAudibleHz, "its upper edge");
    table.add("metal", band.colour.metal, {0, 20}, "the spread of close random resonances, as in a cymbal");
    table.add("level", band.level, kLevels, "its power against that of the partials");
    table.add("attack", band.attack, {0.0001, 10}, "the time constant of its rise after an onset");
    table.add("decay", band.decay, {0.005, 60}, "the time that it takes to fall 60 dB; unset, it is steady");
    table.check([&band] {
        if (band.colour.low > band.colour.high)
            fail("low = {:g}: expected at most high, {:g} Hz", band.colour.low.value, band.colour.high.value);
    });
}

double Register::level(std::size_t index) const noexcept {
    if (index < levels.size()) return levels[index];
    const auto last = static_cast<double>(std::max<std::size_t>(levels.size(), 1));
    return (levels.empty() ? 0 : levels.back()) + slope * std::log2(static_cast<double>(index + 1) / last);
}

Decibels formant_level(const Voicing& voicing, Hz frequency) noexcept {
    if (voicing.formants.empty()) return {};
    const Blend blend = blend_at(voicing.formants, frequency);
    return Decibels{
        blend.mix(voicing.formants[blend.below].level.value, voicing.formants[blend.above].level.value)};
}

float ripple_at(float octaves) noexcept {
    const float place = octaves * kRipplesPerOctave;
    const auto below = static_cast<std::uint32_t>(place);
    const float low = kRippleLevels[below % kRipples];
    return low + (place - static_cast<float>(below)) * (kRippleLevels[(below + 1) % kRipples] - low);
}

double tilt_per_octave(const Voicing& voicing, const Timbre& timbre, double accent) noexcept {
    constexpr double kUsualAccent = 0.8;
    return to_decibels(tilt(timbre, 2)).value + voicing.hardness * (accent - kUsualAccent);
}

double loudness_weight(Hz frequency) noexcept {
    const auto weight = [](double hz) {
        const double high_pass = hz * hz / (hz * hz + 38 * 38);
        const double shelf = (hz * hz / (1682 * 1682)) * (hz * hz / (1682 * 1682));
        return high_pass * high_pass * (1 + 2.512 * shelf) / (1 + shelf);
    };
    return weight(std::max(frequency.value, 30.0)) / weight(1000);
}

BodyPartial heard_noise(const NoiseColour& colour, float gain, Hz pitch) noexcept {
    constexpr float kPeaksPerOctave = 8;
    constexpr float kSkirt = 1;  // in octaves
    const auto octaves = static_cast<float>(std::log2(colour.high / colour.low));
    return {.octaves = static_cast<float>(std::log2(centre_of(colour) / pitch)),
            .amplitude = gain / std::sqrt(kPeaksPerOctave * (octaves + 0.5F)),
            .width = octaves / 2 + kSkirt,
            .is_tasted = false};
}

BodyPartial heard_splatter(float strongest) noexcept {
    constexpr float kShare = 0.01F;
    constexpr float kLeast = 1e-3F;  // above what is left when the last partial has been dropped
    constexpr float kEverywhere = 12;
    return {.octaves = 0,
            .amplitude = std::max(kShare * strongest, kLeast),
            .width = kEverywhere,
            .is_tasted = false};
}

}  // namespace conchordal
