// FLAC through libFLAC. libsndfile's way to it cannot write the tags of a loop.
#include <FLAC/metadata.h>
#include <FLAC/stream_encoder.h>

#include <algorithm>
#include <exception>
#include <new>
#include <vector>

#include "audio/file/audio_encoder.hpp"
#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr int kFlacHighestOddRate = 65535;

class FlacEncoder final : public AudioEncoder {
public:
    FlacEncoder(OutputFile& file, const StreamFormat& format)
        : file_(file),
          channels_(static_cast<std::uint32_t>(format.channels)),
          bits_(static_cast<std::uint32_t>(8 * bytes_per_sample(format.audio.sample_format))) {
        if (!tags_ || !flac_) throw std::bad_alloc();
        for (std::string& comment : vorbis_comments(format.audio, format.frames)) {
            const FLAC__StreamMetadata_VorbisComment_Entry entry{
                static_cast<FLAC__uint32>(comment.size()), reinterpret_cast<FLAC__byte*>(comment.data())};
            if (FLAC__metadata_object_vorbiscomment_append_comment(tags_.get(), entry, 1) == 0)
                fail("cannot write {}: FLAC does not take the text of its tags", file.name());
        }
        FLAC__StreamMetadata* tags = tags_.get();
        FLAC__stream_encoder_set_metadata(flac_.get(), &tags, 1);
        FLAC__stream_encoder_set_channels(flac_.get(), channels_);
        FLAC__stream_encoder_set_bits_per_sample(flac_.get(), bits_);
        FLAC__stream_encoder_set_sample_rate(flac_.get(), static_cast<std::uint32_t>(format.audio.rate_hz));
        check(FLAC__stream_encoder_init_stream(flac_.get(), write, seek, tell, nullptr, this) ==
              FLAC__STREAM_ENCODER_INIT_STATUS_OK);
    }

    void encode(std::span<const float> /*samples*/) override {
        fail("cannot write {}: FLAC holds only integers", file_.name());
    }

    void encode(std::span<const std::int32_t> samples) override {
        lowered_.resize(samples.size());
        std::transform(samples.begin(), samples.end(), lowered_.begin(),
                       [this](std::int32_t sample) { return sample >> (32 - bits_); });
        const auto frames = static_cast<std::uint32_t>(samples.size() / channels_);
        check(FLAC__stream_encoder_process_interleaved(flac_.get(), lowered_.data(), frames) != 0);
    }

    void finish() override { check(FLAC__stream_encoder_finish(flac_.get()) != 0); }

private:
    void check(bool succeeded) const {
        if (failure_) std::rethrow_exception(failure_);
        if (!succeeded)
            fail("cannot write {}: {}", file_.name(),
                 FLAC__stream_encoder_get_resolved_state_string(flac_.get()));
    }

    /// An exception must not cross libFLAC, so it is kept for `check`.
    static FLAC__StreamEncoderWriteStatus write(const FLAC__StreamEncoder* /*flac*/, const FLAC__byte* bytes,
                                                std::size_t count, std::uint32_t /*samples*/,
                                                std::uint32_t /*frame*/, void* user) {
        FlacEncoder& self = *static_cast<FlacEncoder*>(user);
        try {
            self.file_.write_at(self.position_, {reinterpret_cast<const char*>(bytes), count});
        } catch (...) {
            self.failure_ = std::current_exception();
            return FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
        }
        self.position_ += static_cast<std::int64_t>(count);
        return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
    }

    static FLAC__StreamEncoderSeekStatus seek(const FLAC__StreamEncoder* /*flac*/, FLAC__uint64 offset,
                                              void* user) {
        static_cast<FlacEncoder*>(user)->position_ = static_cast<std::int64_t>(offset);
        return FLAC__STREAM_ENCODER_SEEK_STATUS_OK;
    }

    static FLAC__StreamEncoderTellStatus tell(const FLAC__StreamEncoder* /*flac*/, FLAC__uint64* offset,
                                              void* user) {
        *offset = static_cast<FLAC__uint64>(static_cast<FlacEncoder*>(user)->position_);
        return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
    }

    OutputFile& file_;
    std::uint32_t channels_;
    std::uint32_t bits_;
    std::int64_t position_ = 0;
    std::vector<std::int32_t> lowered_;
    std::exception_ptr failure_;
    std::unique_ptr<FLAC__StreamMetadata, void (*)(FLAC__StreamMetadata*)> tags_{
        FLAC__metadata_object_new(FLAC__METADATA_TYPE_VORBIS_COMMENT), FLAC__metadata_object_delete};
    std::unique_ptr<FLAC__StreamEncoder, void (*)(FLAC__StreamEncoder*)> flac_{FLAC__stream_encoder_new(),
                                                                               FLAC__stream_encoder_delete};
};

}  // namespace

void check_flac_format(const StreamFormat& format, const std::string& name) {
    const int rate_hz = format.audio.rate_hz;
    if (rate_hz > kFlacHighestOddRate && rate_hz % 10 != 0) {
        fail("cannot write {}: FLAC takes any --rate up to {} Hz, and above that multiples of 10, not {}",
             name, kFlacHighestOddRate, rate_hz);
    }
}

std::unique_ptr<AudioEncoder> make_flac_encoder(OutputFile& file, const StreamFormat& format) {
    return std::make_unique<FlacEncoder>(file, format);
}

}  // namespace conchordal
