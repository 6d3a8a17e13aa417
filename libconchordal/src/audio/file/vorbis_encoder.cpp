// Ogg Vorbis through libvorbis. libsndfile's way to it cannot write the tags of a loop, and draws the
// stream's serial number from the clock.
#include <ogg/ogg.h>
#include <vorbis/vorbisenc.h>

#include <algorithm>
#include <array>
#include <vector>

#include "audio/file/audio_encoder.hpp"
#include "audio/file/vorbis_order.hpp"
#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr double kVorbisQuality = 0.6;
constexpr int kVorbisHighestRate = 192000;
// Vorbis extrapolates its first block from however much it has been given, so give it fixed amounts.
constexpr std::size_t kVorbisFrames = 1024;

/// A bitrate stands for the quality that has it on average, since holding one costs quality and time.
double vorbis_quality(const StreamFormat& format) {
    // At 0, 0.1 and so on, for stereo at 44.1 or 48 kHz.
    constexpr std::array kNominalKbps{64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 500};
    if (!format.audio.bitrate_kbps) return kVorbisQuality;
    const int pairs = std::max(1, static_cast<int>(format.channels / 2));
    const int kbps =
        std::clamp(*format.audio.bitrate_kbps / pairs, kNominalKbps.front(), kNominalKbps.back());
    const auto* above = std::lower_bound(kNominalKbps.begin() + 1, kNominalKbps.end(), kbps);
    const double short_by = static_cast<double>(*above - kbps) / (*above - *(above - 1));
    return (static_cast<double>(above - kNominalKbps.begin()) - short_by) / 10;
}

/// The structures of the libraries. Each may be cleared while it is still zero.
struct VorbisState {
    VorbisState() {
        vorbis_info_init(&info);
        vorbis_comment_init(&tags);
    }
    ~VorbisState() {
        ogg_stream_clear(&stream);
        vorbis_block_clear(&block);
        vorbis_dsp_clear(&dsp);
        vorbis_comment_clear(&tags);
        vorbis_info_clear(&info);
    }
    VorbisState(const VorbisState&) = delete;
    VorbisState& operator=(const VorbisState&) = delete;

    vorbis_info info{};
    vorbis_comment tags{};
    vorbis_dsp_state dsp{};
    vorbis_block block{};
    ogg_stream_state stream{};
};

class VorbisEncoder final : public AudioEncoder {
public:
    VorbisEncoder(OutputFile& file, const StreamFormat& format)
        : file_(file),
          channels_(format.channels),
          is_surround_(format.audio.layout == OutputLayout::surround_5_1),
          batches_(kVorbisFrames * channels_, [this](std::span<const float> batch) { analyse(batch); }) {
        check(vorbis_encode_init_vbr(&state_.info, static_cast<long>(channels_), format.audio.rate_hz,
                                     static_cast<float>(vorbis_quality(format))));
        for (const std::string& comment : vorbis_comments(format.audio, format.frames))
            vorbis_comment_add(&state_.tags, comment.c_str());
        check(vorbis_analysis_init(&state_.dsp, &state_.info));
        check(vorbis_block_init(&state_.dsp, &state_.block));
        check(ogg_stream_init(&state_.stream, kOggSerial));
        std::array<ogg_packet, 3> headers{};
        check(vorbis_analysis_headerout(&state_.dsp, &state_.tags, headers.data(), &headers[1], &headers[2]));
        for (ogg_packet& header : headers) check(ogg_stream_packetin(&state_.stream, &header));
        write_pages(ogg_stream_flush);  // The audio begins on a page of its own.
    }

    using AudioEncoder::encode;
    void encode(std::span<const float> samples) override { batches_.add(samples); }

    void finish() override {
        batches_.flush();
        take_packets(0);
        write_pages(ogg_stream_flush);
    }

private:
    void analyse(std::span<const float> batch) {
        ordered_.assign(batch.begin(), batch.end());
        if (is_surround_) to_vorbis_order(ordered_, channels_);
        const auto frames = static_cast<int>(batch.size() / channels_);
        float* const* const planes = vorbis_analysis_buffer(&state_.dsp, frames);
        for (std::size_t i = 0; i < ordered_.size(); ++i) planes[i % channels_][i / channels_] = ordered_[i];
        take_packets(frames);
    }

    /// After `frames` more have been put into the library's buffer; 0 ends the stream.
    void take_packets(int frames) {
        check(vorbis_analysis_wrote(&state_.dsp, frames));
        while (vorbis_analysis_blockout(&state_.dsp, &state_.block) == 1) {
            check(vorbis_analysis(&state_.block, nullptr));
            check(vorbis_bitrate_addblock(&state_.block));
            for (ogg_packet packet{}; vorbis_bitrate_flushpacket(&state_.dsp, &packet) == 1;) {
                check(ogg_stream_packetin(&state_.stream, &packet));
                write_pages(ogg_stream_pageout);
            }
        }
    }

    void write_pages(int (*take_page)(ogg_stream_state*, ogg_page*)) {
        for (ogg_page page{}; take_page(&state_.stream, &page) != 0;) {
            file_.write({reinterpret_cast<char*>(page.header), static_cast<std::size_t>(page.header_len)});
            file_.write({reinterpret_cast<char*>(page.body), static_cast<std::size_t>(page.body_len)});
        }
    }

    void check(int status) const {
        if (status != 0)
            fail("cannot write {}: the Vorbis encoder failed with code {}", file_.name(), status);
    }

    OutputFile& file_;
    std::size_t channels_;
    bool is_surround_;
    SampleBatcher batches_;
    std::vector<float> ordered_;
    VorbisState state_;
};

}  // namespace

void check_vorbis_format(const StreamFormat& format, const std::string& name) {
    if (format.audio.rate_hz > kVorbisHighestRate)
        fail("cannot write {}: Ogg Vorbis takes rates up to {} Hz", name, kVorbisHighestRate);
}

std::unique_ptr<AudioEncoder> make_vorbis_encoder(OutputFile& file, const StreamFormat& format) {
    return std::make_unique<VorbisEncoder>(file, format);
}

}  // namespace conchordal
