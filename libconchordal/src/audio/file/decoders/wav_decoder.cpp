#include <algorithm>
#include <bit>
#include <cstring>
#include <vector>

#include "audio/file/decoders/audio_decoder.hpp"
#include "audio/file/decoders/containers.hpp"
#include "audio/file/decoders/tags.hpp"

namespace conchordal {
namespace {

static_assert(std::endian::native == std::endian::little, "samples are copied as they lie in the file");

constexpr std::size_t kChunkBytes = 1 << 16;
constexpr std::size_t kGroup = 16;
constexpr std::uint64_t kSizeWrap = std::uint64_t{1} << 32;
constexpr std::uint64_t kLargestTrailingChunk = std::uint64_t{64} << 20;
/// So many bytes after the data that are nothing else are taken for more of it.
constexpr std::size_t kLeastOverrun = 1 << 16;

template <class Sample>
Sample load(const char* bytes) noexcept {
    Sample sample;
    std::memcpy(&sample, bytes, sizeof sample);
    return sample;
}

/// Converts in groups of a fixed size, which the compiler turns into vector instructions.
template <std::size_t Bytes, class Convert>
void convert_all(const char* __restrict bytes, float* __restrict samples, std::size_t count,
                 Convert convert) {
    std::size_t i = 0;
    for (; i + kGroup <= count; i += kGroup) {
        for (std::size_t k = 0; k < kGroup; ++k) samples[i + k] = convert(bytes + (i + k) * Bytes);
    }
    for (; i < count; ++i) samples[i] = convert(bytes + i * Bytes);
}

/// The size, with its head, of the chunk of tags or markers that starts `bytes`, or else 0.
std::uint64_t trailing_chunk_size(std::string_view bytes, const WavHeader& header) noexcept {
    if (bytes.size() < 8 || !starts_with_chunk_name(bytes) || starts_container(bytes)) return 0;
    const std::uint64_t size = header.big_endian ? big_endian_at(bytes, 4, 4) : little_endian_at(bytes, 4, 4);
    return size <= kLargestTrailingChunk ? 8 + size : 0;
}

/// Whether the bytes `after` the stated end of the data are more audio. The size that sox writes wraps
/// round at 4 GiB, and a recorder that crashed leaves an old one.
bool audio_goes_on(std::string_view after, const WavHeader& header) noexcept {
    const auto is_other = [&](std::string_view bytes) {
        return trailing_chunk_size(bytes, header) > 0 || starts_container(bytes) ||
               bytes.starts_with("ID3") || ape_tag_size(bytes) > 0 ||
               (bytes.starts_with("TAG") && starts_container(bytes.substr(128)));
    };
    return after.size() >= kLeastOverrun && header.trailer_bytes == 0 && !is_other(after) &&
           (after.front() != 0 || !is_other(after.substr(1)));
}

/// Skips the chunks and tags that follow the data.
void skip_wav_trailer(InputStream& stream, const WavHeader& header) {
    stream.skip(header.trailer_bytes);
    // A chunk of an odd size should be padded with a zero, and is not always.
    for (std::uint64_t size = header.trailer_bytes > 0 ? 0 : header.data_bytes.value_or(0);;) {
        if (size % 2 != 0 && !starts_with_chunk_name(stream.peek(4))) stream.skip(1);
        skip_tags(stream);
        size = trailing_chunk_size(stream.peek(12), header);
        if (size == 0) return;
        stream.skip(size);
    }
}

class WavDecoder final : public AudioDecoder {
public:
    WavDecoder(InputStream& stream, const WavHeader& header, DecodingLosses& losses)
        : stream_(stream),
          losses_(losses),
          header_(header),
          frame_bytes_(header.channels * header.sample_bytes),
          remaining_(header.data_bytes),
          // Loads of 24-bit samples reach one byte further.
          buffer_(std::max(kChunkBytes, frame_bytes_) + 1) {
        rate = Hz{static_cast<double>(header.rate_hz)};
        layout = layout_of_mask(header.channel_mask, header.channels);
        ambisonic = header.ambisonic;
        stream_.skip(header.data_offset);
        if (stream_.is_file()) measure(stream_.rest());
        if (header.sample_bytes == 4 && header.valid_bits == 24) alignment_ = Alignment::undecided;
    }

    FrameCount seek_forward(FrameCount count) override {
        if (!frames || !ready_.empty() || alignment_ == Alignment::undecided) return 0;
        const std::uint64_t left = std::min(stream_.rest().size(), remaining_.value_or(UINT64_MAX));
        const std::uint64_t skipped = std::min(static_cast<std::uint64_t>(count), left / frame_bytes_);
        stream_.skip(skipped * frame_bytes_);
        if (remaining_) *remaining_ -= skipped * frame_bytes_;
        return static_cast<FrameCount>(skipped);
    }

    std::size_t decode(std::span<float> interleaved) override {
        const std::size_t wanted = interleaved.size() / channels();
        std::size_t done = 0;
        while (done < wanted) {
            if (ready_.size() < frame_bytes_ && !refill(wanted - done)) break;
            const std::size_t count = std::min(wanted - done, ready_.size() / frame_bytes_);
            convert(ready_.data(), &interleaved[done * channels()], count * channels());
            ready_ = ready_.subspan(count * frame_bytes_);
            done += count;
        }
        return done;
    }

private:
    /// Of 24 bits in four bytes. The standard puts them high; ALSA and others put them low.
    enum class Alignment { high, low, undecided };

    /// Finds in advance what a pipe shows only at its end.
    void measure(const ByteRange& data) {
        while (remaining_ && audio_goes_on(data.bytes(*remaining_, kLeastOverrun), header_)) extend();
        const std::uint64_t size = std::min(data.size(), remaining_.value_or(UINT64_MAX));
        if (remaining_ > size) note_early_end();
        InputStream trailer(data.slice(size));
        skip_wav_trailer(trailer, header_);
        if (trailer.peek(1).empty()) frames = static_cast<FrameCount>(size / frame_bytes_);
    }

    void extend() noexcept {
        remaining_ = remaining_.value_or(0) + kSizeWrap;
        extended_ = true;
    }

    void note_early_end() {
        if (extended_) {
            losses_.remark =
                "its header does not give its true length, so all that follows was read as audio";
        } else {
            losses_.truncated = true;
        }
    }

    /// At the stated end, which may lie within a frame.
    bool data_goes_on(std::uint64_t remaining) {
        const std::string_view ahead = stream_.peek(remaining + kLeastOverrun);
        return ahead.size() > remaining && audio_goes_on(ahead.substr(remaining), header_);
    }

    bool refill(std::size_t frames_wanted) {
        if (ended_) return false;
        if (remaining_ && *remaining_ < frame_bytes_ && data_goes_on(*remaining_)) extend();
        // Waiting for more than is asked would delay a live pipe. Alignment is judged on whole
        // chunks, though, so that it does not depend on how much is asked.
        std::size_t count = (buffer_.size() - 1) / frame_bytes_;
        if (!stream_.is_file() && alignment_ != Alignment::undecided) count = std::min(count, frames_wanted);
        const std::size_t wanted =
            std::min<std::uint64_t>(count, remaining_.value_or(UINT64_MAX) / frame_bytes_) * frame_bytes_;
        const std::size_t got = stream_.read({buffer_.data(), wanted});
        if (remaining_) *remaining_ -= got;
        // One stray byte at the end of a stream is the padding of its chunk.
        if (got < wanted && (remaining_ || got % frame_bytes_ > 1)) note_early_end();
        ended_ = got < wanted || wanted == 0;
        if (ended_) {
            stream_.skip(remaining_.value_or(0));
            skip_wav_trailer(stream_, header_);
        }
        ready_ = {buffer_.data(), got - got % frame_bytes_};
        for (std::size_t i = 0; header_.big_endian && i < ready_.size(); i += header_.sample_bytes) {
            std::reverse(&buffer_[i], &buffer_[i + header_.sample_bytes]);
        }
        if (alignment_ == Alignment::undecided) judge_alignment();
        return !ready_.empty();
    }

    /// The unused byte is zero if it is the lowest, and zero or the sign if it is the highest.
    void judge_alignment() noexcept {
        bool may_be_low = true;
        bool may_be_high = true;
        for (std::size_t i = 0; i < ready_.size(); i += 4) {
            const auto word = load<std::uint32_t>(&ready_[i]);
            may_be_high = may_be_high && (word & 0xFF) == 0;
            may_be_low = may_be_low && (word >> 24 == 0 || word >> 23 == 0x1FF);
        }
        if (!may_be_low) {
            alignment_ = Alignment::high;
        } else if (!may_be_high) {
            alignment_ = Alignment::low;
        }
    }

    void convert(const char* bytes, float* samples, std::size_t count) const noexcept {
        const auto low_24_bits = [](const char* at) {
            return static_cast<float>(static_cast<std::int32_t>(load<std::uint32_t>(at) << 8)) * 0x1p-31F;
        };
        const std::size_t size = header_.sample_bytes;
        if (header_.encoding == WavHeader::Encoding::floating && size == 4) {
            std::memcpy(samples, bytes, count * size);
        } else if (header_.encoding == WavHeader::Encoding::floating) {
            convert_all<8>(bytes, samples, count,
                           [](const char* at) { return static_cast<float>(load<double>(at)); });
        } else if (size == 1) {
            convert_all<1>(bytes, samples, count, [](const char* at) {
                return static_cast<float>(load<std::uint8_t>(at) - 128) * 0x1p-7F;
            });
        } else if (size == 2) {
            convert_all<2>(bytes, samples, count, [](const char* at) {
                return static_cast<float>(load<std::int16_t>(at)) * 0x1p-15F;
            });
        } else if (size == 3) {
            convert_all<3>(bytes, samples, count, low_24_bits);
        } else if (alignment_ == Alignment::low) {
            convert_all<4>(bytes, samples, count, low_24_bits);
        } else {
            // A float has no room for more than the highest four bytes.
            for (std::size_t i = 0; i < count; ++i) {
                samples[i] = static_cast<float>(load<std::int32_t>(bytes + (i + 1) * size - 4)) * 0x1p-31F;
            }
        }
    }

    InputStream& stream_;
    DecodingLosses& losses_;
    WavHeader header_;
    std::size_t frame_bytes_;
    std::optional<std::uint64_t> remaining_;
    std::vector<char> buffer_;
    std::span<const char> ready_;
    Alignment alignment_ = Alignment::high;
    bool extended_ = false;
    bool ended_ = false;
};

}  // namespace

std::unique_ptr<AudioDecoder> make_wav_decoder(InputStream& stream, const WavHeader& header,
                                               DecodingLosses& losses) {
    return std::make_unique<WavDecoder>(stream, header, losses);
}

}  // namespace conchordal
