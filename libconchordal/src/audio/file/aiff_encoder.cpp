#include <sndfile.h>

#include <algorithm>
#include <array>
#include <exception>
#include <utility>

#include "audio/file/audio_encoder.hpp"
#include "core/error.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

constexpr std::int64_t kAiffLimit = (std::int64_t{1} << 32) - (1 << 20);

void check_aiff_size(std::int64_t bytes, const std::string& name) {
    if (bytes > kAiffLimit) fail("cannot write {}: AIFF holds at most 4 GiB; use .wav or .flac", name);
}

class AiffEncoder final : public AudioEncoder {
public:
    AiffEncoder(OutputFile& file, const StreamFormat& format) : file_(file) {
        constexpr std::array kEncodings{SF_FORMAT_PCM_16, SF_FORMAT_PCM_24, SF_FORMAT_FLOAT};
        SF_INFO info{};
        info.samplerate = format.audio.rate_hz;
        info.channels = static_cast<int>(format.channels);
        info.format = SF_FORMAT_AIFF | kEncodings[static_cast<std::size_t>(format.audio.sample_format)];
        SF_VIRTUAL_IO callbacks{length, seek, nullptr, write, tell};
        handle_.reset(sf_open_virtual(&callbacks, SFM_WRITE, &info, this));
        if (!handle_) fail("cannot write {}: {}", file.name(), sf_strerror(nullptr));
        // The PEAK chunk carries a time stamp.
        sf_command(handle_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
        for (const auto& [field, text] :
             {std::pair{SF_STR_TITLE, format.audio.title}, {SF_STR_ARTIST, format.audio.artist}}) {
            if (!text.empty()) check(sf_set_string(handle_.get(), field, valid_utf8(text).c_str()) == 0);
        }
    }

    void encode(std::span<const float> samples) override {
        check(sf_write_float(handle_.get(), samples.data(), std::ssize(samples)) == std::ssize(samples));
    }

    void encode(std::span<const std::int32_t> samples) override {
        check(sf_write_int(handle_.get(), samples.data(), std::ssize(samples)) == std::ssize(samples));
    }

    void finish() override { check(sf_close(handle_.release()) == 0); }

private:
    void check(bool succeeded) const {
        if (failure_) std::rethrow_exception(failure_);
        if (!succeeded) fail("cannot write {}: {}", file_.name(), sf_strerror(handle_.get()));
        check_aiff_size(file_.size(), file_.name());
    }

    static AiffEncoder& self(void* user) { return *static_cast<AiffEncoder*>(user); }
    static sf_count_t length(void* user) { return self(user).file_.size(); }
    static sf_count_t tell(void* user) { return self(user).position_; }

    static sf_count_t seek(sf_count_t offset, int whence, void* user) {
        const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(user) : length(user);
        return self(user).position_ = std::clamp<sf_count_t>(base + offset, 0, length(user));
    }

    /// An exception must not cross libsndfile, so it is kept for `check`.
    static sf_count_t write(const void* bytes, sf_count_t count, void* user) {
        AiffEncoder& encoder = self(user);
        if (encoder.failure_) return 0;
        try {
            encoder.file_.write_at(encoder.position_,
                                   {static_cast<const char*>(bytes), static_cast<std::size_t>(count)});
        } catch (...) {
            encoder.failure_ = std::current_exception();
            return 0;
        }
        encoder.position_ += count;
        return count;
    }

    OutputFile& file_;
    sf_count_t position_ = 0;
    std::exception_ptr failure_;
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> handle_{nullptr, sf_close};  // last: closing it writes
};

}  // namespace

void check_aiff_format(const StreamFormat& format, const std::string& name) {
    const auto frame_bytes =
        static_cast<std::int64_t>(format.channels * bytes_per_sample(format.audio.sample_format));
    check_aiff_size(format.frames.value_or(0) * frame_bytes, name);
}

std::unique_ptr<AudioEncoder> make_aiff_encoder(OutputFile& file, const StreamFormat& format) {
    return std::make_unique<AiffEncoder>(file, format);
}

}  // namespace conchordal
