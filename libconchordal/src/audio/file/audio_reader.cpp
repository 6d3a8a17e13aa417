#include "audio/file/audio_reader.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include "audio/file/decoders/audio_decoder.hpp"
#include "core/error.hpp"
#include "system/depfile.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

// Beyond this a sample is damage, and its square would soon overflow.
constexpr float kLargestSample = 1e10F;

/// Counted in groups of a fixed size, which the compiler turns into vector instructions.
bool all_sound(std::span<const float> samples) noexcept {
    constexpr std::size_t kGroup = 32;
    std::size_t sound = 0;
    std::size_t i = 0;
    for (; i + kGroup <= samples.size(); i += kGroup) {
        unsigned group = 0;
        for (std::size_t k = 0; k < kGroup; ++k) group += std::abs(samples[i + k]) <= kLargestSample ? 1 : 0;
        sound += group;
    }
    for (; i < samples.size(); ++i) sound += std::abs(samples[i]) <= kLargestSample ? 1 : 0;
    return sound == samples.size();
}

}  // namespace

std::string input_name(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

InputStream open_input_stream(const std::string& path) {
    if (path == "-") claim_standard_input();
    return reading(input_name(path), [&] { return InputStream(path); });
}

ByteRange whole_input(const std::string& path) {
    InputStream stream = open_input_stream(path);
    return reading(input_name(path), [&] { return stream.rest(); });
}

AudioReader::AudioReader(const std::string& path) : AudioReader(path, open_input_stream(path)) {}

AudioReader::AudioReader(const std::string& path, const ByteRange& bytes)
    : AudioReader(path, InputStream(bytes)) {}

AudioReader::AudioReader(const std::string& path, InputStream stream)
    : name_(input_name(path)), losses_(std::make_unique<DecodingLosses>()) {
    decoder_ = reading(name_, [&] { return open_decoder(std::move(stream), path, *losses_); });
    note_input(path);
}

AudioReader::~AudioReader() {
    if (std::uncaught_exceptions() == 0) report_losses();
}

Hz AudioReader::rate() const noexcept {
    return decoder_->rate;
}

std::size_t AudioReader::channels() const noexcept {
    return decoder_->channels();
}

ChannelLayout AudioReader::layout() const {
    return decoder_->layout;
}

std::optional<FrameCount> AudioReader::frames() const noexcept {
    return decoder_->frames;
}

bool AudioReader::truncated() const noexcept {
    return losses_->truncated || losses_->damaged || losses_->skipped_bytes > 0;
}

std::size_t AudioReader::read(std::span<float> interleaved) {
    if (ended_) return 0;
    const std::size_t count = reading(name_, [&] { return decoder_->decode(interleaved); });
    const std::span<float> samples = interleaved.first(count * channels());
    if (!all_sound(samples)) silence_non_finite(samples);
    position_ += static_cast<FrameCount>(count);
    ended_ = count < interleaved.size() / channels() || position_ == frames();
    if (ended_) report_losses();
    return count;
}

FrameCount AudioReader::skip(FrameCount count) {
    const FrameCount sought = count == 0 ? 0 : reading(name_, [&] { return decoder_->seek_forward(count); });
    position_ += sought;
    return sought + AudioSource::skip(count - sought);
}

void AudioReader::silence_non_finite(std::span<float> samples) noexcept {
    for (std::size_t i = 0; i < samples.size(); ++i) {
        if (std::abs(samples[i]) <= kLargestSample) continue;
        samples[i] = 0;
        if (non_finite_++ == 0) first_non_finite_ = position_ + static_cast<FrameCount>(i / channels());
    }
}

void AudioReader::report_losses() {
    if (std::exchange(reported_, true)) return;
    const DecodingLosses& losses = *losses_;
    const double length = to_seconds(position_, rate()).value;
    std::string clauses;
    const auto add = [&](const std::string& clause) { clauses += (clauses.empty() ? "" : "; ") + clause; };
    // A cut does not matter to an excerpt that ends before it.
    const bool is_cut = losses.truncated && ended_;
    if (is_cut) add(fmt::format("the audio ends after {:.3f} s", length));
    if (losses.damaged)
        add(ended_ && !is_cut ? fmt::format("{:.3f} s of it could be read", length) : "parts of it are bad");
    if (losses.skipped_bytes > 0) {
        add(fmt::format("{} byte{} could not be decoded", losses.skipped_bytes,
                        losses.skipped_bytes == 1 ? "" : "s"));
    }
    const bool is_broken = !clauses.empty();
    for (const std::string& clause : {losses.unread_tracks, losses.gaps, losses.remark}) {
        if (!clause.empty()) add(clause);
    }
    if (non_finite_ > 0) {
        add(fmt::format("{} non-finite sample{} taken as silence, the first at {:.3f} s", non_finite_,
                        non_finite_ == 1 ? "" : "s", to_seconds(first_non_finite_, rate()).value));
    }
    if (!clauses.empty())
        log_warning("{}{}: {}", name_, is_broken ? " is truncated or damaged" : "", clauses);
}

}  // namespace conchordal
