// Ogg Opus (RFC 7845) through libopusenc. libsndfile's way to Opus cannot hold a bitrate on tonal music,
// or take every rate.
#include <opusenc.h>

#include <algorithm>
#include <exception>
#include <new>
#include <vector>

#include "audio/file/audio_encoder.hpp"
#include "audio/file/vorbis_order.hpp"
#include "core/error.hpp"
#include "dsp/resampler.hpp"

namespace conchordal {
namespace {

constexpr int kOpusRateHz = 48000;
constexpr int kOpusKbpsPerPair = 160;
/// The encoder looks ahead as far as it has been given samples, so give it fixed amounts.
constexpr std::size_t kOpusFrames = 960;

/// RFC 7845 and RFC 8486.
int mapping_family(OutputLayout layout) {
    return layout == OutputLayout::stereo ? 0 : layout == OutputLayout::surround_5_1 ? 1 : 2;
}

/// A loop is the middle one of three streams that follow without a gap. The others hold its margins, and
/// are thrown away.
class OggOpusEncoder final : public AudioEncoder {
public:
    OggOpusEncoder(OutputFile& file, const StreamFormat& format)
        : file_(file),
          channels_(format.channels),
          is_surround_(format.audio.layout == OutputLayout::surround_5_1),
          resampler_(format.audio.rate(), Hz{kOpusRateHz}, format.channels),
          batches_(kOpusFrames * channels_, [this](std::span<const float> batch) { pass_on(batch); }) {
        if (!tags_) throw std::bad_alloc();
        const FrameCount length = resampler_.length_of(format.frames.value_or(0));
        for (const std::string& comment : vorbis_comments(format.audio, length))
            check(ope_comments_add_string(tags_.get(), comment.c_str()));
        if (format.margin > 0) {
            start_ = resampler_.length_of(format.margin);
            end_ = start_ + length;
        }
        const OpusEncCallbacks callbacks{write, [](void*) { return 0; }};
        int status = OPE_OK;
        opus_.reset(ope_encoder_create_callbacks(&callbacks, format.margin > 0 ? nullptr : this, tags_.get(),
                                                 kOpusRateHz, static_cast<int>(channels_),
                                                 mapping_family(format.audio.layout), &status));
        check(status);
        const auto pairs = static_cast<int>((channels_ + 1) / 2);
        set(OPUS_SET_BITRATE_REQUEST, 1000 * format.audio.bitrate_kbps.value_or(pairs * kOpusKbpsPerPair));
        set(OPUS_SET_VBR_CONSTRAINT_REQUEST, 1);
        set(OPUS_SET_SIGNAL_REQUEST, OPUS_SIGNAL_MUSIC);
        set(OPUS_SET_COMPLEXITY_REQUEST, 10);
        set(OPE_SET_COMMENT_PADDING_REQUEST, 0);
        set(OPE_SET_SERIALNO_REQUEST, kOggSerial);
    }

    using AudioEncoder::encode;
    void encode(std::span<const float> samples) override { batches_.add(resampler_.process(samples)); }

    void finish() override {
        batches_.add(resampler_.finish());
        batches_.flush();
        check(ope_encoder_drain(opus_.get()));
    }

private:
    void pass_on(std::span<const float> batch) {
        ordered_.assign(batch.begin(), batch.end());
        if (is_surround_) to_vorbis_order(ordered_, channels_);
        for (std::span<const float> rest = ordered_; !rest.empty();) {
            auto frames = static_cast<FrameCount>(rest.size() / channels_);
            for (const FrameCount joint : {start_, end_}) {
                if (joint > position_) frames = std::min(frames, joint - position_);
            }
            check(ope_encoder_write_float(opus_.get(), rest.data(), static_cast<int>(frames)));
            rest = rest.subspan(static_cast<std::size_t>(frames) * channels_);
            position_ += frames;
            if (position_ != start_ && position_ != end_) continue;
            check(ope_encoder_continue_new_callbacks(opus_.get(), position_ == start_ ? this : nullptr,
                                                     tags_.get()));
            set(OPE_SET_SERIALNO_REQUEST, kOggSerial);
        }
    }

    void set(int request, opus_int32 value) { check(ope_encoder_ctl(opus_.get(), request, value)); }

    void check(int status) const {
        if (failure_) std::rethrow_exception(failure_);
        if (status < 0) fail("cannot write {}: {}", file_.name(), ope_strerror(status));
    }

    /// An exception must not cross the library, so it is kept for `check`.
    static int write(void* user, const unsigned char* bytes, opus_int32 count) {
        if (user == nullptr) return 0;
        OggOpusEncoder& self = *static_cast<OggOpusEncoder*>(user);
        try {
            self.file_.write({reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(count)});
        } catch (...) {
            self.failure_ = std::current_exception();
        }
        return 0;
    }

    OutputFile& file_;
    std::size_t channels_;
    bool is_surround_;
    Resampler resampler_;
    SampleBatcher batches_;
    std::vector<float> ordered_;
    // At 48 kHz. Without margins `start_` and `end_` stay 0.
    FrameCount position_ = 0;
    FrameCount start_ = 0;
    FrameCount end_ = 0;
    std::exception_ptr failure_;
    std::unique_ptr<OggOpusComments, void (*)(OggOpusComments*)> tags_{ope_comments_create(),
                                                                       ope_comments_destroy};
    std::unique_ptr<OggOpusEnc, void (*)(OggOpusEnc*)> opus_{nullptr, ope_encoder_destroy};
};

}  // namespace

std::unique_ptr<AudioEncoder> make_opus_encoder(OutputFile& file, const StreamFormat& format) {
    return std::make_unique<OggOpusEncoder>(file, format);
}

}  // namespace conchordal
