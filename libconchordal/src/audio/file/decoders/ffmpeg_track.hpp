#pragma once

#include <memory>
#include <optional>

#include "audio/file/decoders/audio_decoder.hpp"
#include "audio/file/decoders/track_timing.hpp"
#include "audio/file/ffmpeg_library.hpp"

namespace conchordal {

/// The audio track of a file, decoded frame by frame with FFmpeg's libraries. They see only the bytes
/// given, and only demuxers of formats that hold their own media are used.
class FfmpegTrack {
public:
    /// Null if the format is not known. Throws an Error if it is, and cannot be read.
    static std::unique_ptr<FfmpegTrack> open(const ByteRange& bytes, DecodingLosses& losses);

    FfmpegTrack(ByteRange bytes, DecodingLosses& losses);
    ~FfmpegTrack();
    FfmpegTrack(const FfmpegTrack&) = delete;
    FfmpegTrack& operator=(const FfmpegTrack&) = delete;

    /// Decodes the next frame, passing over bad ones. False at the end.
    bool advance();
    /// Null before the first and after the last.
    [[nodiscard]] const AVFrame* frame() const noexcept { return has_frame_ ? frame_ : nullptr; }
    /// The frames of silence that belong before that frame, to keep it at its time.
    [[nodiscard]] std::size_t silence() const noexcept { return silence_; }
    [[nodiscard]] bool is_ambisonic() const noexcept;

private:
    static int read_bytes(void* self, std::uint8_t* into, int count) noexcept;
    static std::int64_t seek_bytes(void* self, std::int64_t distance, int whence) noexcept;

    const AVInputFormat* recognise();
    void open_container(const AVInputFormat& format);
    void choose_stream();
    void pass_over(AVStream& stream, const AVPacket* packet);
    void note_unread_tracks();
    void open_codec();
    bool read_packet(AVPacket& packet);
    void send_packet();
    void trim_padding() noexcept;
    void place_frame();
    void finish();

    const Ffmpeg& api_ = ffmpeg();
    ByteRange bytes_;
    DecodingLosses& losses_;
    std::int64_t offset_ = 0;
    std::uint64_t allowance_;  // of bytes to read, since an index may point at the same ones for ever

    AVIOContext* input_ = nullptr;
    AVFormatContext* container_ = nullptr;
    AVStream* stream_ = nullptr;
    AVCodecContext* codec_ = nullptr;
    AVPacket* packet_ = nullptr;  // the next to be sent
    AVFrame* frame_ = nullptr;
    bool has_packet_ = false;
    bool has_frame_ = false;
    bool drained_ = false;
    std::int64_t last_duration_ = 0;  // of the packet that was sent last, in the stream's ticks
    std::int64_t packets_sent_ = 0;
    std::optional<GaplessTag> gapless_;
    TrackTiming timing_;
    std::size_t silence_ = 0;
};

}  // namespace conchordal
