#include "instruments/playing.hpp"

#include <bit>
#include <cmath>

#include "dsp/fft.hpp"
#include "piece/piece.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal::test {
namespace {

struct PitchLog final : Observer {
    void on_event(const LifeEvent& event) noexcept override { pitches.push_back(event.voice.pitch); }
    std::vector<Hz> pitches;
};

/// Under the cube of a Hann window, whose side lobes soon lie far below what is measured here.
std::vector<double> power_spectrum(Samples sound) {
    RealFft fft(std::bit_ceil(sound.size()));
    for (std::size_t i = 0; i < sound.size(); ++i) {
        const double angle = kPi * static_cast<double>(i) / static_cast<double>(sound.size());
        fft.input()[i] = sound[i] * static_cast<float>(std::pow(std::sin(angle), 6));
    }
    std::vector<double> powers;
    for (const std::complex<float> bin : fft.run()) powers.push_back(std::norm(bin));
    return powers;
}

Hz frequency_of_bin(std::size_t bin, std::size_t bins, Hz rate) {
    return rate * (0.5 * static_cast<double>(bin) / static_cast<double>(bins - 1));
}

}  // namespace

Scenario scenario_of(const std::string& group) {
    RenderSettings settings;
    read_render_settings(settings, parse_toml("[[spawn]]\n" + group, "piece.toml"));
    return settings.scenario;
}

Hz key_pitch(double key) {
    return Hz{440 * std::exp2((key - 69) / 12)};
}

Player::Player(const std::string& group, Hz rate, std::uint64_t seed)
    : scenario_(scenario_of(group)),
      rate_(rate),
      random_(seed),
      body_(make_body(scenario_.spawns.front().body, rate, oscillators_)) {}

Signal Player::play(Hz pitch, Seconds length, float accent) {
    if (sound_.empty()) body_->start(pitch / rate_, scenario_.spawns.front().body.timbre, random_);
    Signal part;
    while (static_cast<FrameCount>(part.size()) < to_frames(length, rate_)) {
        Tick tick;
        body_->render(pitch / rate_, part.empty() ? accent : 0, tick);
        part.insert(part.end(), tick.begin(), tick.end());
    }
    sound_.insert(sound_.end(), part.begin(), part.end());
    return part;
}

Rendering render_group(const std::string& group, Seconds length) {
    // The release, just before the end, makes each voice tell where it is.
    const Scenario scenario =
        scenario_of(group + "\n[[release]]\nover = 1\nat = " + std::to_string(length.value - 0.01));
    Piece piece(scenario, kTestRate);
    PitchLog log;
    piece.ecosystem().watch(log);
    const Signal nothing = silence(length);
    return {run_processor(piece, {{nothing, nothing}, kTestRate}, 1024).left(), log.pitches};
}

Decibels share_between(Samples sound, Hz low, Hz high, Hz rate) {
    const std::vector<double> powers = power_spectrum(sound);
    double within = 0;
    double all = 0;
    for (std::size_t bin = 0; bin < powers.size(); ++bin) {
        const Hz frequency = frequency_of_bin(bin, powers.size(), rate);
        if (frequency >= low && frequency <= high) within += powers[bin];
        all += powers[bin];
    }
    return to_decibels(std::sqrt(within / all));
}

Hz centroid(Samples sound) {
    const std::vector<double> powers = power_spectrum(sound);
    Hz sum;
    double all = 0;
    for (std::size_t bin = 0; bin < powers.size(); ++bin) {
        sum += frequency_of_bin(bin, powers.size(), kTestRate) * powers[bin];
        all += powers[bin];
    }
    return sum / all;
}

double loudness(Samples sound) {
    // The two biquads of ITU-R BS.1770, as b0, b1, b2, a1, a2.
    constexpr std::array<std::array<double, 5>, 2> kStages{
        {{1.53512485958697, -2.69169618940638, 1.19839281085285, -1.69065929318241, 0.73248077421585},
         {1, -2, 1, -1.99004745483398, 0.99007225036621}}};
    Signal weighted(sound.begin(), sound.end());
    for (const auto& [b0, b1, b2, a1, a2] : kStages) {
        std::array<double, 2> state{};
        for (float& sample : weighted) {
            const double in = sample;
            const double out = b0 * in + state[0];
            state = {b1 * in - a1 * out + state[1], b2 * in - a2 * out};
            sample = static_cast<float>(out);
        }
    }
    return level(weighted).value + 3.0103 - 0.691;
}

}  // namespace conchordal::test
