#include <sndfile.h>

#include <algorithm>
#include <mutex>
#include <string_view>

#include "audio/file/decoders/audio_decoder.hpp"
#include "audio/file/vorbis_order.hpp"
#include "core/error.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

// The 36 bits in FLAC's STREAMINFO.
constexpr sf_count_t kFlacLengthAt = 21;
constexpr sf_count_t kFlacLengthEnd = 26;

/// The bytes as libsndfile's virtual file.
struct SndfileInput {
    ByteRange bytes;
    sf_count_t offset = 0;
    /// What a FLAC's header gives as its length. libsndfile would stop there, so it is shown 0, for unknown.
    sf_count_t hidden_length = 0;

    explicit SndfileInput(const ByteRange& range) : bytes(range) {
        const std::string head = bytes.bytes(0, kFlacLengthEnd);
        if (head.starts_with("fLaC") && (big_endian_at(head, 4, 1) & 0x7F) == 0)
            hidden_length = static_cast<sf_count_t>(big_endian_at(head, kFlacLengthAt, 5) & 0xFFFFFFFFF);
    }

    void hide_length(std::span<char> block) const noexcept {
        for (sf_count_t at = std::max(offset, kFlacLengthAt);
             at < std::min<sf_count_t>(offset + std::ssize(block), kFlacLengthEnd); ++at) {
            char& byte = block[static_cast<std::size_t>(at - offset)];
            byte = static_cast<char>(at == kFlacLengthAt ? byte & 0xF0 : 0);
        }
    }

    static sf_count_t length(void* self) {
        return static_cast<sf_count_t>(static_cast<SndfileInput*>(self)->bytes.size());
    }
    static sf_count_t tell(void* self) { return static_cast<SndfileInput*>(self)->offset; }
    static sf_count_t seek(sf_count_t distance, int whence, void* self) {
        const sf_count_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(self) : length(self);
        if (distance < -from || distance > SF_COUNT_MAX / 2 - from) return -1;
        return static_cast<SndfileInput*>(self)->offset = from + distance;
    }
    static sf_count_t read(void* into, sf_count_t count, void* self) {
        SndfileInput& input = *static_cast<SndfileInput*>(self);
        try {
            const auto got = static_cast<sf_count_t>(
                input.bytes.read(static_cast<std::uint64_t>(input.offset),
                                 {static_cast<char*>(into), static_cast<std::size_t>(count)}));
            if (input.hidden_length > 0)
                input.hide_length({static_cast<char*>(into), static_cast<std::size_t>(got)});
            input.offset += got;
            return got;
        } catch (const Error&) {
            return 0;  // which ends the audio short of its claim
        }
    }
};

class SndfileDecoder final : public AudioDecoder {
public:
    SndfileDecoder(std::unique_ptr<SndfileInput> input, SNDFILE* file, const SF_INFO& info,
                   DecodingLosses& losses)
        : input_(std::move(input)),
          file_(file, sf_close),
          losses_(losses),
          claimed_(input_->hidden_length > 0 ? input_->hidden_length : info.frames),
          container_(info.format & SF_FORMAT_TYPEMASK),
          codec_(info.format & SF_FORMAT_SUBMASK) {
        rate = Hz{static_cast<double>(info.samplerate)};
        layout = usual_layout(static_cast<std::size_t>(info.channels));
        // The length of a compressed stream is only a claim, or an estimate.
        if (container_ != SF_FORMAT_FLAC && container_ != SF_FORMAT_OGG && container_ != SF_FORMAT_MPEG) {
            frames = info.frames;
        }
        if (channels() > 2) find_layout();
    }

    std::size_t decode(std::span<float> interleaved) override {
        if (stumbled_) return 0;
        const auto wanted = static_cast<sf_count_t>(interleaved.size() / channels());
        const sf_count_t count = sf_readf_float(file_.get(), interleaved.data(), wanted);
        const bool short_of_claim = count < wanted && position_ + count < claimed_ &&
                                    claimed_ != SF_COUNT_MAX && container_ != SF_FORMAT_MPEG;
        if ((sf_error(file_.get()) != SF_ERR_NO_ERROR && !is_padding(position_ + count)) || short_of_claim) {
            stumbled_ = container_ == SF_FORMAT_FLAC;
            if (stumbled_) return 0;
            losses_.truncated = true;
        }
        position_ += count;
        if (has_vorbis_order_)
            from_vorbis_order(interleaved.first(static_cast<std::size_t>(count) * channels()), channels());
        return static_cast<std::size_t>(count);
    }

    FrameCount seek_forward(FrameCount count) override {
        const bool is_plain = (codec_ >= SF_FORMAT_PCM_S8 && codec_ <= SF_FORMAT_DOUBLE) && frames;
        if (!is_plain || count > claimed_ - position_ || sf_seek(file_.get(), count, SEEK_CUR) < 0) return 0;
        position_ += count;
        return count;
    }

    /// libsndfile gives up at a bad frame of FLAC, where FFmpeg finds the next good one.
    std::unique_ptr<AudioDecoder> successor() override {
        if (!stumbled_) return nullptr;
        losses_.damaged = true;
        std::unique_ptr<AudioDecoder> rest = make_ffmpeg_decoder(input_->bytes, losses_);
        if (rest) rest->seek_forward(position_);
        return rest;
    }

private:
    /// Whether a FLAC has given all that it claims, and ends in zeros.
    [[nodiscard]] bool is_padding(sf_count_t position) const {
        constexpr std::size_t kZeros = 8;
        return container_ == SF_FORMAT_FLAC && position == claimed_ &&
               input_->bytes.bytes(input_->bytes.size() - kZeros, kZeros) == std::string(kZeros, '\0');
    }

    void find_layout() {
        if (container_ == SF_FORMAT_OGG) {
            // Of Opus's mapping families, 1 has the order of Vorbis and 2 is ambisonics (RFC 8486).
            constexpr std::size_t kFamilyAt = 28 + 18;
            const std::string family = codec_ == SF_FORMAT_OPUS ? input_->bytes.bytes(kFamilyAt, 1) : "\x01";
            ambisonic = family == "\x02";
            has_vorbis_order_ = family == "\x01" && channels() <= kMostVorbisChannels;
            if (has_vorbis_order_) layout = layout_of_mask(vorbis_channel_mask(channels()), channels());
        } else if (container_ == SF_FORMAT_FLAC || container_ == SF_FORMAT_CAF ||
                   container_ == SF_FORMAT_AIFF || container_ == SF_FORMAT_WAVEX) {
            // Each names layouts in its own way, and libsndfile knows few of them.
            try {
                DecodingLosses ignored;
                const std::unique_ptr<AudioDecoder> other = make_ffmpeg_decoder(input_->bytes, ignored);
                if (other && other->channels() == channels()) layout = other->layout;
            } catch (const Error& error) {
                log_info("the usual order of channels is assumed: {}", error.what());
            }
        }
    }

    std::unique_ptr<SndfileInput> input_;
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_;
    DecodingLosses& losses_;
    sf_count_t claimed_;
    int container_;
    int codec_;
    sf_count_t position_ = 0;
    bool has_vorbis_order_ = false;
    bool stumbled_ = false;
};

}  // namespace

std::unique_ptr<AudioDecoder> make_sndfile_decoder(const ByteRange& bytes, DecodingLosses& losses) {
    auto input = std::make_unique<SndfileInput>(bytes);
    SF_VIRTUAL_IO access{SndfileInput::length, SndfileInput::seek, SndfileInput::read, nullptr,
                         SndfileInput::tell};
    SF_INFO info{};
    SNDFILE* file = nullptr;
    {
        // The cause of a failure to open is kept in a global.
        static std::mutex mutex;
        const std::lock_guard lock(mutex);
        file = sf_open_virtual(&access, SFM_READ, &info, input.get());
        if (file == nullptr) {
            if (sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) return nullptr;
            std::string_view cause = sf_strerror(nullptr);
            if (cause.ends_with('.')) cause.remove_suffix(1);
            fail("{}", cause);
        }
    }
    return std::make_unique<SndfileDecoder>(std::move(input), file, info, losses);
}

}  // namespace conchordal
