#include <algorithm>
#include <vector>

#include "audio/file/decoders/audio_decoder.hpp"
#include "dsp/resampler.hpp"

namespace conchordal {
namespace {

class AdaptedDecoder final : public AudioDecoder {
public:
    AdaptedDecoder(std::unique_ptr<AudioDecoder> part, Hz to_rate, ChannelLayout to_layout)
        : part_(std::move(part)), fold_(part_->layout), resampler_(part_->rate, to_rate, to_layout.size()) {
        rate = to_rate;
        layout = std::move(to_layout);
        const auto block = static_cast<std::size_t>(std::clamp(1024 * (part_->rate / rate), 1.0, 4096.0));
        raw_.resize(block * part_->channels());
    }

    std::size_t decode(std::span<float> interleaved) override {
        const std::size_t wanted = interleaved.size() / channels() * channels();
        std::size_t done = 0;
        while (done < wanted && !(ready_.empty() && ended_)) {
            if (ready_.empty()) {
                const std::size_t count = part_->decode(raw_);
                ended_ = count == 0;
                ready_ = ended_ ? resampler_.finish() : resampler_.process(place(count));
            }
            const std::size_t count = std::min(wanted - done, ready_.size());
            std::copy_n(ready_.begin(), count, &interleaved[done]);
            ready_ = ready_.subspan(count);
            done += count;
        }
        return done / channels();
    }

    std::unique_ptr<AudioDecoder> successor() override { return part_->successor(); }

private:
    /// Another layout goes by way of stereo, into the first two channels.
    std::span<const float> place(std::size_t count) {
        const std::span<const float> raw = std::span(raw_).first(count * part_->channels());
        if (part_->layout == layout && !part_->ambisonic) return raw;
        stereo_.resize(2 * count);
        if (part_->ambisonic) {
            for (std::size_t i = 0; i < stereo_.size(); ++i) stereo_[i] = raw[i / 2 * part_->channels()];
        } else {
            fold_.process(raw, stereo_);
        }
        placed_.assign(count * channels(), 0);
        for (std::size_t i = 0; i < count; ++i) {
            if (channels() == 1) {
                placed_[i] = (stereo_[2 * i] + stereo_[2 * i + 1]) / 2;
            } else {
                std::copy_n(&stereo_[2 * i], 2, &placed_[i * channels()]);
            }
        }
        return placed_;
    }

    std::unique_ptr<AudioDecoder> part_;
    StereoFold fold_;
    Resampler resampler_;
    std::vector<float> raw_;
    std::vector<float> stereo_;
    std::vector<float> placed_;
    std::span<const float> ready_;
    bool ended_ = false;
};

}  // namespace

std::unique_ptr<AudioDecoder> adapt_decoder(std::unique_ptr<AudioDecoder> part, Hz rate,
                                            ChannelLayout layout) {
    if (part->rate == rate && part->layout == layout && !part->ambisonic) return part;
    return std::make_unique<AdaptedDecoder>(std::move(part), rate, std::move(layout));
}

}  // namespace conchordal
