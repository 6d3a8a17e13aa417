#include "life/growth.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dsp/fft.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/piece.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal::test {
namespace {

struct Chronicle final : Observer {
    void on_event(const LifeEvent& event) noexcept override { events.push_back(event); }
    std::vector<LifeEvent> events;
};

}  // namespace

std::vector<LifeEvent> Growth::of(LifeEvent::Kind kind, std::uint32_t tag) const {
    std::vector<LifeEvent> found;
    for (const LifeEvent& event : events) {
        if (event.kind == kind && event.voice.tag == tag) found.push_back(event);
    }
    return found;
}

Signal Growth::sound(double from, double to) const {
    const auto part = [&](const Signal& channel) {
        return scaled(between(channel, Seconds{from}, Seconds{to}, audio.rate), 0.5);
    };
    return mix({part(audio.left()), part(audio.right())});
}

std::vector<double> Growth::last_pitches(double least_amplitude) const {
    constexpr std::size_t kSize = 32768;
    constexpr std::size_t kClosingFade = 4096;
    RealFft fft(kSize);
    const std::size_t first = audio.frames() - kClosingFade - kSize;
    for (std::size_t i = 0; i < kSize; ++i) {
        const auto hann = static_cast<float>(1 - std::cos(2 * kPi * static_cast<double>(i) / kSize));
        fft.input()[i] = hann * (audio.left()[first + i] + audio.right()[first + i]) / kSize;
    }
    const auto bins = fft.run();
    std::vector<double> pitches;
    for (std::size_t i = 1; i + 1 < bins.size(); ++i) {
        if (std::abs(bins[i]) < least_amplitude) continue;
        const double below = std::log(std::abs(bins[i - 1]));
        const double top = std::log(std::abs(bins[i]));
        const double above = std::log(std::abs(bins[i + 1]));
        if (top <= below || top < above) continue;
        const double offset = (below - above) / (2 * (below - 2 * top + above));
        pitches.push_back((static_cast<double>(i) + offset) * audio.rate.value / kSize);
    }
    return pitches;
}

Growth grow(const std::string& toml, std::size_t block_frames, Hz rate) {
    RenderSettings settings;
    read_render_settings(settings, parse_toml(toml, "test.toml"));
    Piece piece(settings.scenario, rate);
    Chronicle chronicle;
    piece.ecosystem().watch(chronicle);

    const FrameCount length = to_frames(settings.scenario.length(), rate);
    piece.ends_at(length);
    const Signal nothing(static_cast<std::size_t>(length + piece.latency()));
    Audio audio = run_processor(piece, {{nothing, nothing}, rate}, block_frames);
    for (Signal& channel : audio.channels) channel.erase(channel.begin(), channel.begin() + piece.latency());
    return {std::move(audio), std::move(chronicle.events)};
}

double cents(double from_hz, double to_hz) {
    return 1200 * std::log2(to_hz / from_hz);
}

double mean(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double correlation(const std::vector<double>& x, const std::vector<double>& y) {
    const double mean_x = mean(x);
    const double mean_y = mean(y);
    double xy = 0;
    double xx = 0;
    double yy = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
        xy += (x[i] - mean_x) * (y[i] - mean_y);
        xx += (x[i] - mean_x) * (x[i] - mean_x);
        yy += (y[i] - mean_y) * (y[i] - mean_y);
    }
    return xy / std::sqrt(xx * yy);
}

}  // namespace conchordal::test
