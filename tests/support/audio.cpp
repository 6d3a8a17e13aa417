#include "support/audio.hpp"

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <bit>
#include <complex>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "core/random.hpp"
#include "dsp/fft.hpp"

namespace conchordal::test {
namespace {

double hann(std::size_t i, std::size_t size) {
    return 0.5 - 0.5 * std::cos(kTau * (static_cast<double>(i) + 0.5) / static_cast<double>(size));
}

std::vector<double> windowed(Samples signal) {
    std::vector<double> result(signal.size());
    for (std::size_t i = 0; i < signal.size(); ++i) result[i] = signal[i] * hann(i, signal.size());
    return result;
}

double magnitude_at(const std::vector<double>& signal, double cycles_per_sample) {
    const std::complex<double> turn = std::polar(1.0, -kTau * cycles_per_sample);
    std::complex<double> sum;
    for (const double sample : signal) sum = sum * turn + sample;
    return std::abs(sum);
}

}  // namespace

Signal Audio::mono() const {
    return scaled(mix(channels), 1 / static_cast<double>(channels.size()));
}

Signal Audio::interleaved() const {
    Signal result(frames() * channels.size());
    for (std::size_t i = 0; i < result.size(); ++i)
        result[i] = channels[i % channels.size()][i / channels.size()];
    return result;
}

Audio read_audio(const std::filesystem::path& file) {
    SF_INFO info{};
    SNDFILE* handle = sf_open(file.c_str(), SFM_READ, &info);
    if (handle == nullptr) throw std::runtime_error(file.string() + ": " + sf_strerror(nullptr));
    const auto width = static_cast<std::size_t>(info.channels);
    Audio audio{std::vector<Signal>(width), Hz{static_cast<double>(info.samplerate)}};
    Signal buffer(4096 * width);
    while (const sf_count_t count = sf_read_float(handle, buffer.data(), std::ssize(buffer))) {
        for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i)
            audio.channels[i % width].push_back(buffer[i]);
    }
    sf_close(handle);
    return audio;
}

void write_audio(const std::filesystem::path& file, const Audio& audio) {
    SF_INFO info{};
    info.samplerate = static_cast<int>(audio.rate.value);
    info.channels = static_cast<int>(audio.channels.size());
    info.format = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
    SNDFILE* handle = sf_open(file.c_str(), SFM_WRITE, &info);
    if (handle == nullptr) throw std::runtime_error(file.string() + ": " + sf_strerror(nullptr));
    sf_command(handle, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    const Signal samples = audio.interleaved();
    sf_write_float(handle, samples.data(), std::ssize(samples));
    sf_close(handle);
}

Audio run_processor(Processor& processor, const Audio& input, std::size_t block_frames) {
    Audio output{{input.left(), input.right()}, input.rate};
    const Block whole{output.channels[0], output.channels[1]};
    for (std::size_t done = 0; done < whole.frames(); done += block_frames) {
        processor.process(whole.slice(done, std::min(block_frames, whole.frames() - done)));
    }
    return output;
}

Signal silence(Seconds length, Hz rate) {
    return Signal(static_cast<std::size_t>(to_frames(length, rate)));
}

Signal sine(Hz pitch, double amplitude, Seconds length, Hz rate, double phase) {
    Signal signal = silence(length, rate);
    for (std::size_t i = 0; i < signal.size(); ++i) {
        signal[i] =
            static_cast<float>(amplitude * std::sin(kTau * (pitch / rate) * static_cast<double>(i) + phase));
    }
    return signal;
}

Signal harmonic_tone(Hz pitch, int partials, double amplitude, Seconds length, Hz rate) {
    std::vector<Signal> parts{silence(length, rate)};
    for (int k = 1; k <= partials && pitch * k < rate / 2; ++k) {
        parts.push_back(sine(pitch * k, amplitude / k, length, rate));
    }
    return mix(parts);
}

Signal noise(double amplitude, Seconds length, std::uint64_t seed, Hz rate) {
    Random random(seed);
    Signal signal = silence(length, rate);
    for (float& sample : signal) sample = static_cast<float>(random.uniform(-amplitude, amplitude));
    return signal;
}

Signal mix(const std::vector<Signal>& parts) {
    Signal sum;
    for (const Signal& part : parts) {
        sum.resize(std::max(sum.size(), part.size()));
        for (std::size_t i = 0; i < part.size(); ++i) sum[i] += part[i];
    }
    return sum;
}

Signal scaled(Samples signal, double gain) {
    Signal result(signal.size());
    for (std::size_t i = 0; i < signal.size(); ++i) result[i] = static_cast<float>(signal[i] * gain);
    return result;
}

Samples between(Samples signal, Seconds from, Seconds to, Hz rate) {
    const auto end = std::min(signal.size(), static_cast<std::size_t>(to_frames(to, rate)));
    return signal.first(end).subspan(std::min(end, static_cast<std::size_t>(to_frames(from, rate))));
}

double peak(Samples signal) {
    float largest = 0;
    for (const float sample : signal) largest = std::max(largest, std::abs(sample));
    return all_finite(signal) ? largest : std::numeric_limits<double>::infinity();
}

double rms(Samples signal) {
    double sum = 0;
    for (const double sample : signal) sum += sample * sample;
    return std::sqrt(sum / static_cast<double>(signal.size()));
}

Decibels level(Samples signal) {
    return to_decibels(rms(signal));
}

double dc_offset(Samples signal) {
    return std::accumulate(signal.begin(), signal.end(), 0.0) / static_cast<double>(signal.size());
}

bool all_finite(Samples signal) {
    return std::all_of(signal.begin(), signal.end(), [](float sample) { return std::isfinite(sample); });
}

double largest_difference(Samples a, Samples b) {
    if (a.size() != b.size()) return std::numeric_limits<double>::infinity();
    Signal difference(a.size());
    for (std::size_t i = 0; i < a.size(); ++i) difference[i] = a[i] - b[i];
    return peak(difference);
}

double click_size(Samples signal, bool ends) {
    constexpr std::array<double, 9> kDifference{1, -8, 28, -56, 70, -56, 28, -8, 1};
    constexpr double kStepResponse = 35;
    const std::size_t margin = ends ? kDifference.size() : 0;
    Signal padded(signal.size() + 2 * margin);
    std::copy(signal.begin(), signal.end(), padded.data() + margin);
    Signal difference;
    for (std::size_t i = 0; i + kDifference.size() <= padded.size(); ++i) {
        difference.push_back(
            static_cast<float>(std::inner_product(kDifference.begin(), kDifference.end(), &padded[i], 0.0)));
    }
    return peak(difference) / kStepResponse;
}

double amplitude_at(Samples signal, Hz pitch, Hz rate) {
    return 4 * magnitude_at(windowed(signal), pitch / rate) / static_cast<double>(signal.size());
}

Hz frequency_of(Samples signal, Hz rate, Hz low, Hz high) {
    const std::vector<double> shaped = windowed(signal);
    RealFft fft(std::bit_ceil(signal.size()));
    std::fill(fft.input().begin(), fft.input().end(), 0.0F);
    for (std::size_t i = 0; i < shaped.size(); ++i) fft.input()[i] = static_cast<float>(shaped[i]);
    const std::span<const std::complex<float>> bins = fft.run();
    const double spacing = 1 / static_cast<double>(fft.size());
    auto best = std::min(static_cast<std::size_t>(std::lround(low / rate / spacing)), bins.size() - 1);
    for (std::size_t i = best; i < bins.size() && static_cast<double>(i) * spacing <= high / rate; ++i) {
        if (std::norm(bins[i]) > std::norm(bins[best])) best = i;
    }
    // A golden-section search of the main lobe.
    double from = (static_cast<double>(best) - 1) * spacing;
    double to = (static_cast<double>(best) + 1) * spacing;
    for (int step = 0; step < 30; ++step) {
        const double inset = 0.382 * (to - from);
        if (magnitude_at(shaped, from + inset) > magnitude_at(shaped, to - inset)) {
            to -= inset;
        } else {
            from += inset;
        }
    }
    return rate * ((from + to) / 2);
}

}  // namespace conchordal::test
