#include "audio/file/trial_encoding.hpp"

#include <sndfile.h>

#include <vector>

#include "audio/file/vorbis_order.hpp"
#include "core/error.hpp"

namespace conchordal {
namespace {

void in_scratch(const std::function<void()>& step) {
    try {
        step();
    } catch (const Error& error) {
        fail("a temporary file in TMPDIR: {}", error.what());
    }
}

}  // namespace

TrialEncoding::TrialEncoding(const StreamFormat& format)
    : file_(fmt::format("/dev/fd/{}", scratch_.descriptor())),
      encoder_(make_encoder(file_, format)),
      decoded_rate_(format.container == Container::opus ? Hz{48000} : format.audio.rate()),
      is_surround_(format.audio.layout == OutputLayout::surround_5_1) {}

void TrialEncoding::write(std::span<const float> interleaved) {
    in_scratch([&] { encoder_->encode(interleaved); });
}

void TrialEncoding::finish() {
    in_scratch([this] {
        encoder_->finish();
        file_.flush();
    });
}

void TrialEncoding::decode(const std::function<void(std::span<const float>)>& listener) const {
    constexpr sf_count_t kFrames = 4096;
    ::lseek(scratch_.descriptor(), 0, SEEK_SET);
    SF_INFO info{};
    const std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> handle(
        sf_open_fd(scratch_.descriptor(), SFM_READ, &info, SF_FALSE), sf_close);
    if (!handle) fail("--loudness: cannot decode the result to measure it: {}", sf_strerror(nullptr));
    std::vector<float> samples(static_cast<std::size_t>(kFrames * info.channels));
    for (sf_count_t count = 0; (count = sf_readf_float(handle.get(), samples.data(), kFrames)) > 0;) {
        const std::span block(samples.data(), static_cast<std::size_t>(count * info.channels));
        if (is_surround_) from_vorbis_order(block, channels_of(OutputLayout::surround_5_1));
        listener(block);
    }
}

void TrialEncoding::copy_to(OutputFile& file) const {
    std::vector<char> bytes(std::size_t{1} << 16);
    std::int64_t offset = 0;
    while (const std::size_t count = scratch_.read(offset, std::as_writable_bytes(std::span(bytes)))) {
        file.write({bytes.data(), count});
        offset += static_cast<std::int64_t>(count);
    }
}

}  // namespace conchordal
