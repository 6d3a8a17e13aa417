#include <algorithm>
#include <type_traits>

#include "audio/file/decoders/ffmpeg_track.hpp"
#include "core/error.hpp"

namespace conchordal {
namespace {

ChannelLayout layout_of_frame(const AVFrame& frame) {
    const AVChannelLayout& given = frame.ch_layout;
    const auto channels = static_cast<std::size_t>(given.nb_channels);
    if (given.order == AV_CHANNEL_ORDER_NATIVE) return layout_of_mask(given.u.mask, channels);
    ChannelLayout layout = usual_layout(channels);
    for (unsigned c = 0; given.order == AV_CHANNEL_ORDER_CUSTOM && channels > 1 && c < channels; ++c) {
        const int bit = ffmpeg().av_channel_layout_channel_from_index(&given, c);
        if (bit >= 0 && bit < 64) layout[c] = place_of_mask_bit(bit);
    }
    return layout;
}

/// Fills `interleaved` from the frame's sample `first` on.
template <class Sample>
void interleave(const AVFrame& frame, bool planar, std::size_t first, std::span<float> interleaved) noexcept {
    constexpr float kScale = std::is_floating_point_v<Sample>
                                 ? 1
                                 : 1 / static_cast<float>(std::uint64_t{1} << (8 * sizeof(Sample) - 1));
    constexpr float kZero = std::is_unsigned_v<Sample> ? 128 : 0;
    const auto channels = static_cast<std::size_t>(frame.ch_layout.nb_channels);
    const std::size_t stride = planar ? 1 : channels;
    for (std::size_t c = 0; c < channels; ++c) {
        const Sample* sample = reinterpret_cast<const Sample*>(frame.extended_data[planar ? c : 0]) +
                               first * stride + (planar ? 0 : c);
        for (std::size_t i = c; i < interleaved.size(); i += channels, sample += stride)
            interleaved[i] = (static_cast<float>(*sample) - kZero) * kScale;
    }
}

void copy_samples(const AVFrame& frame, std::size_t first, std::span<float> into) {
    switch (frame.format) {
        case AV_SAMPLE_FMT_U8: return interleave<std::uint8_t>(frame, false, first, into);
        case AV_SAMPLE_FMT_S16: return interleave<std::int16_t>(frame, false, first, into);
        case AV_SAMPLE_FMT_S32: return interleave<std::int32_t>(frame, false, first, into);
        case AV_SAMPLE_FMT_S64: return interleave<std::int64_t>(frame, false, first, into);
        case AV_SAMPLE_FMT_FLT: return interleave<float>(frame, false, first, into);
        case AV_SAMPLE_FMT_DBL: return interleave<double>(frame, false, first, into);
        case AV_SAMPLE_FMT_U8P: return interleave<std::uint8_t>(frame, true, first, into);
        case AV_SAMPLE_FMT_S16P: return interleave<std::int16_t>(frame, true, first, into);
        case AV_SAMPLE_FMT_S32P: return interleave<std::int32_t>(frame, true, first, into);
        case AV_SAMPLE_FMT_S64P: return interleave<std::int64_t>(frame, true, first, into);
        case AV_SAMPLE_FMT_FLTP: return interleave<float>(frame, true, first, into);
        case AV_SAMPLE_FMT_DBLP: return interleave<double>(frame, true, first, into);
        default: fail("FFmpeg gives samples of an unknown kind, number {}", frame.format);
    }
}

/// The frames of a track for as long as they keep the rate and the layout of the current one.
class FfmpegDecoder final : public AudioDecoder {
public:
    explicit FfmpegDecoder(std::unique_ptr<FfmpegTrack> track) : track_(std::move(track)) {
        rate = Hz{static_cast<double>(track_->frame()->sample_rate)};
        layout = layout_of_frame(*track_->frame());
        ambisonic = track_->is_ambisonic();
    }

    std::size_t decode(std::span<float> interleaved) override {
        const std::size_t wanted = interleaved.size() / channels();
        std::size_t done = 0;
        while (done < wanted && available() > 0) {
            const std::size_t silence = track_->silence();
            const std::size_t count =
                std::min(wanted - done, used_ < silence ? silence - used_ : available());
            const std::span<float> part = interleaved.subspan(done * channels(), count * channels());
            if (used_ < silence) {
                std::fill(part.begin(), part.end(), 0.0F);
            } else {
                copy_samples(*track_->frame(), used_ - silence, part);
            }
            used_ += count;
            done += count;
        }
        return done;
    }

    FrameCount seek_forward(FrameCount count) override {
        FrameCount done = 0;
        while (done < count && available() > 0) {
            const std::size_t step = std::min(static_cast<std::size_t>(count - done), available());
            used_ += step;
            done += static_cast<FrameCount>(step);
        }
        return done;
    }

    std::unique_ptr<AudioDecoder> successor() override {
        return changed_ ? std::make_unique<FfmpegDecoder>(std::move(track_)) : nullptr;
    }

private:
    /// What is left of the current frame, or else of the next.
    std::size_t available() {
        while (!changed_ && track_->frame() != nullptr) {
            const std::size_t size =
                track_->silence() + static_cast<std::size_t>(track_->frame()->nb_samples);
            if (used_ < size) return size - used_;
            used_ = 0;
            changed_ = track_->advance() && (track_->frame()->sample_rate != rate.value ||
                                             layout_of_frame(*track_->frame()) != layout);
        }
        return 0;
    }

    std::unique_ptr<FfmpegTrack> track_;
    std::size_t used_ = 0;  // of the current frame, and the silence before it
    bool changed_ = false;
};

}  // namespace

std::unique_ptr<AudioDecoder> make_ffmpeg_decoder(const ByteRange& bytes, DecodingLosses& losses) {
    std::unique_ptr<FfmpegTrack> track = FfmpegTrack::open(bytes, losses);
    if (!track) return nullptr;
    if (!track->advance()) fail("it is cut short or damaged: none of its audio can be decoded");
    return std::make_unique<FfmpegDecoder>(std::move(track));
}

}  // namespace conchordal
