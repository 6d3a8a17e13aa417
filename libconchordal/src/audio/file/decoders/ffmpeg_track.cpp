#include "audio/file/decoders/ffmpeg_track.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <new>
#include <utility>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr int kInputBufferBytes = 1 << 15;
constexpr int kMostFailuresInARow = 1000;
/// The clock of a broadcast stream may start anew at any time. That of other files does not.
constexpr Seconds kLongestStreamGap{10};
constexpr Seconds kLongestFileGap{600};
constexpr std::int64_t kMostPaddingPackets = 4;
/// The tolerance for rounding, at the lowest usual rate.
constexpr Seconds kOneFrame{1.0 / 8000};

/// The demuxers that may run. Playlists, scripts and lists of segments, which open other files and
/// addresses, are not among them. Nor is MP3, which has a decoder of its own.
constexpr std::array<std::string_view, 37> kDemuxers{
    "aac",  "ac3",  "aiff", "amr", "ape",  "asf",      "au",  "avi", "caf", "dsf",  "dts",  "dtshd",  "dv",
    "eac3", "flac", "flv",  "iff", "loas", "matroska", "mlp", "mov", "mpc", "mpc8", "mpeg", "mpegts", "mxf",
    "nut",  "ogg",  "rm",   "shn", "tak",  "truehd",   "tta", "voc", "w64", "wav",  "wv"};
constexpr std::array<std::string_view, 5> kPlaylists{"concat", "dash", "hls", "imf", "sdp"};
/// They store time stamps. Those of the others are only counted up by FFmpeg.
constexpr std::array<std::string_view, 11> kStamping{"asf",    "avi", "flv", "matroska", "mov", "mpeg",
                                                     "mpegts", "mxf", "nut", "ogg",      "rm"};
/// Their headers give the true length, so audio that ends sooner has been cut.
constexpr std::array<std::string_view, 4> kStatingLength{"ape", "tak", "tta", "wv"};

bool is_among(const AVInputFormat& format, std::span<const std::string_view> names) {
    const std::string_view aliases(format.name);
    return std::find(names.begin(), names.end(), aliases.substr(0, aliases.find(','))) != names.end();
}

int refuse_to_open(AVFormatContext* /*container*/, AVIOContext** /*input*/, const char* /*address*/,
                   int /*flags*/, AVDictionary** /*options*/) noexcept {
    return AVERROR(EPERM);
}

bool is_audio(const AVStream* stream) noexcept {
    return stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
}

bool is_plain(AVCodecID codec) noexcept {
    return codec >= AV_CODEC_ID_PCM_S16LE && codec < AV_CODEC_ID_ADPCM_IMA_QT;
}

Seconds time_of(std::int64_t ticks, const AVStream& stream) noexcept {
    return Seconds{static_cast<double>(ticks) * av_q2d(stream.time_base)};
}

template <class Pointer>
Pointer allocated(Pointer pointer) {
    if (pointer == nullptr) throw std::bad_alloc();
    return pointer;
}

}  // namespace

std::unique_ptr<FfmpegTrack> FfmpegTrack::open(const ByteRange& bytes, DecodingLosses& losses) {
    auto track = std::make_unique<FfmpegTrack>(bytes, losses);
    const AVInputFormat* const format = track->recognise();
    if (format == nullptr) return nullptr;
    track->open_container(*format);
    track->choose_stream();
    track->open_codec();
    return track;
}

FfmpegTrack::FfmpegTrack(ByteRange bytes, DecodingLosses& losses)
    : bytes_(std::move(bytes)), losses_(losses), allowance_(16 * bytes_.size() + (std::uint64_t{64} << 20)) {}

FfmpegTrack::~FfmpegTrack() {
    api_.av_frame_free(&frame_);
    api_.av_packet_free(&packet_);
    api_.avcodec_free_context(&codec_);
    api_.avformat_close_input(&container_);
    if (input_ != nullptr) api_.av_free(input_->buffer);
    api_.avio_context_free(&input_);
}

int FfmpegTrack::read_bytes(void* self, std::uint8_t* into, int count) noexcept {
    FfmpegTrack& track = *static_cast<FfmpegTrack*>(self);
    try {
        const std::size_t got =
            track.bytes_.read(static_cast<std::uint64_t>(track.offset_),
                              {reinterpret_cast<char*>(into), static_cast<std::size_t>(count)});
        if (got == 0) return AVERROR_EOF;
        track.offset_ += static_cast<std::int64_t>(got);
        return static_cast<int>(got);
    } catch (const Error&) {
        track.losses_.truncated = true;
        return AVERROR_EOF;
    }
}

std::int64_t FfmpegTrack::seek_bytes(void* self, std::int64_t distance, int whence) noexcept {
    FfmpegTrack& track = *static_cast<FfmpegTrack*>(self);
    const auto size = static_cast<std::int64_t>(track.bytes_.size());
    whence &= ~AVSEEK_FORCE;
    if (whence == AVSEEK_SIZE) return size;
    const std::int64_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? track.offset_ : size;
    if (distance < -from || distance > INT64_MAX / 2 - from) return AVERROR(EINVAL);
    return track.offset_ = from + distance;
}

const AVInputFormat* FfmpegTrack::recognise() {
    auto* const buffer = static_cast<unsigned char*>(allocated(api_.av_malloc(kInputBufferBytes)));
    input_ = allocated(
        api_.avio_alloc_context(buffer, kInputBufferBytes, 0, this, read_bytes, nullptr, seek_bytes));
    const AVInputFormat* format = nullptr;
    const int score = check_ffmpeg_memory(api_.av_probe_input_buffer2(input_, &format, "", nullptr, 0, 0));
    if (score < 0 || format == nullptr) return nullptr;
    if (is_among(*format, kPlaylists))
        fail("it is a playlist, and what it names is not opened: give the audio files themselves");
    // A few frames of AAC or AC-3 earn a low score, as does chance.
    const std::uint64_t sync = big_endian_at(bytes_.bytes(0, 2), 0, 2);
    const bool likely = score > AVPROBE_SCORE_RETRY || (sync & 0xFFF6) == 0xFFF0 || sync == 0x0B77;
    return likely && is_among(*format, kDemuxers) ? format : nullptr;
}

void FfmpegTrack::open_container(const AVInputFormat& format) {
    packet_ = allocated(api_.av_packet_alloc());
    frame_ = allocated(api_.av_frame_alloc());
    container_ = allocated(api_.avformat_alloc_context());
    container_->pb = input_;
    container_->io_open = refuse_to_open;
    container_->protocol_whitelist = allocated(api_.av_strdup("none"));
    if (const int status = check_ffmpeg_memory(api_.avformat_open_input(&container_, "", &format, nullptr));
        status < 0) {
        const std::string_view name(format.name);
        if (name.starts_with("mov"))
            fail("this MP4 or M4A is cut short or damaged: its index cannot be read");
        fail("this {} file is cut short or damaged: {}", name.substr(0, name.find(',')),
             api_.describe(status));
    }
}

void FfmpegTrack::choose_stream() {
    const std::span streams(container_->streams, container_->nb_streams);
    for (AVStream* const stream : streams) {
        const bool is_default = (stream->disposition & AV_DISPOSITION_DEFAULT) != 0;
        if (is_audio(stream) &&
            (stream_ == nullptr || (is_default && (stream_->disposition & AV_DISPOSITION_DEFAULT) == 0)))
            stream_ = stream;
    }
    // In some formats a stream shows only with its first packet.
    if (stream_ != nullptr || (container_->ctx_flags & AVFMTCTX_NOHEADER) != 0)
        has_packet_ = read_packet(*packet_);
    if (stream_ == nullptr) fail("it holds no audio track");
    for (AVStream* const stream : std::span(container_->streams, container_->nb_streams)) {
        if (stream == stream_) continue;
        pass_over(*stream, nullptr);
        stream->discard = AVDISCARD_ALL;
    }
    note_unread_tracks();
    const bool may_jump = (container_->iformat->flags & AVFMT_TS_DISCONT) != 0;
    timing_.set_longest_gap(may_jump ? kLongestStreamGap : kLongestFileGap);
    if (const AVDictionaryEntry* tag = api_.av_dict_get(container_->metadata, "iTunSMPB", nullptr, 0))
        gapless_ = parse_gapless_tag(tag->value);
}

void FfmpegTrack::pass_over(AVStream& stream, const AVPacket* packet) {
    const std::int64_t stamp = packet != nullptr ? packet->pts : stream.start_time;
    const bool is_shown = packet == nullptr || (packet->flags & AV_PKT_FLAG_DISCARD) == 0;
    if (stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
        (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) == 0 && stamp != AV_NOPTS_VALUE && is_shown)
        timing_.note_picture(time_of(stamp, stream));
    // In some formats another track may turn up at any point.
    if (packet != nullptr && codec_ != nullptr) {
        stream.discard = AVDISCARD_ALL;
        note_unread_tracks();
    }
}

void FfmpegTrack::note_unread_tracks() {
    constexpr std::size_t kMostNamed = 8;
    std::size_t tracks = 0;
    std::size_t chosen = 0;
    std::string others;
    for (const AVStream* const stream : std::span(container_->streams, container_->nb_streams)) {
        if (!is_audio(stream)) continue;
        ++tracks;
        if (stream == stream_) {
            chosen = tracks;
        } else if (tracks <= kMostNamed) {
            others += fmt::format("{}{} ({}{})", others.empty() ? "" : ", ", tracks,
                                  api_.avcodec_get_name(stream->codecpar->codec_id),
                                  stream->id == 0 ? "" : fmt::format(", id {:#x}", stream->id));
        }
    }
    if (tracks > 1) {
        losses_.unread_tracks = fmt::format("of its {} audio tracks only track {} was read, not {}{}", tracks,
                                            chosen, others, tracks > kMostNamed ? " and so on" : "");
    }
}

void FfmpegTrack::open_codec() {
    const AVCodecID id = stream_->codecpar->codec_id;
    const AVCodec* const decoder = api_.avcodec_find_decoder(id);
    if (decoder == nullptr) fail("FFmpeg has no decoder for its codec, {}", api_.avcodec_get_name(id));
    codec_ = allocated(api_.avcodec_alloc_context3(decoder));
    int status = api_.avcodec_parameters_to_context(codec_, stream_->codecpar);
    codec_->pkt_timebase = stream_->time_base;
    codec_->thread_count = 1;
    codec_->err_recognition |= AV_EF_CRCCHECK;
    if (status >= 0) status = api_.avcodec_open2(codec_, decoder, nullptr);
    if (check_ffmpeg_memory(status) < 0)
        fail("its {} track is damaged: {}", api_.avcodec_get_name(id), api_.describe(status));
}

bool FfmpegTrack::read_packet(AVPacket& packet) {
    for (int failures = 0; failures < kMostFailuresInARow;) {
        api_.av_packet_unref(&packet);
        const std::size_t errors = ffmpeg_errors_logged();
        const int status = check_ffmpeg_memory(api_.av_read_frame(container_, &packet));
        const bool complained = ffmpeg_errors_logged() != errors;
        if (status < 0) {
            // Some demuxers end with an error where others end with the end.
            const bool at_end = status == AVERROR_EOF || input_->eof_reached != 0;
            if (complained || !at_end) (at_end ? losses_.truncated : losses_.damaged) = true;
            if (at_end) return false;
            ++failures;
            continue;
        }
        const std::uint64_t cost = 1 + static_cast<std::uint64_t>(packet.size);
        if (cost > allowance_) break;
        allowance_ -= cost;
        AVStream* const stream = container_->streams[packet.stream_index];
        if (stream_ == nullptr && is_audio(stream)) stream_ = stream;
        if (stream != stream_) pass_over(*stream, &packet);
        if (stream != stream_ || packet.size == 0) continue;
        // Plain samples of unknown length end in a short packet, which is marked as corrupt.
        if (complained ||
            (!is_plain(stream->codecpar->codec_id) && (packet.flags & AV_PKT_FLAG_CORRUPT) != 0))
            losses_.damaged = true;
        return true;
    }
    losses_.damaged = true;
    return false;
}

void FfmpegTrack::send_packet() {
    if (!has_packet_) {
        api_.avcodec_send_packet(codec_, nullptr);
        drained_ = true;
        return;
    }
    const std::size_t errors = ffmpeg_errors_logged();
    if (check_ffmpeg_memory(api_.avcodec_send_packet(codec_, packet_)) < 0 ||
        ffmpeg_errors_logged() != errors)
        losses_.damaged = true;
    ++packets_sent_;
    last_duration_ = packet_->duration;
    has_packet_ = read_packet(*packet_);
}

bool FfmpegTrack::advance() {
    has_frame_ = false;
    for (int failures = 0; failures < kMostFailuresInARow;) {
        const int status = check_ffmpeg_memory(api_.avcodec_receive_frame(codec_, frame_));
        if (status == AVERROR_EOF || (status == AVERROR(EAGAIN) && drained_)) break;
        if (status == AVERROR(EAGAIN)) {
            send_packet();
            failures = 0;
        } else if (status < 0 || frame_->sample_rate <= 0 || frame_->ch_layout.nb_channels <= 0) {
            losses_.damaged = true;
            ++failures;
        } else {
            if (frame_->decode_error_flags != 0) losses_.damaged = true;
            trim_padding();
            place_frame();
            return has_frame_ = true;
        }
    }
    finish();
    return false;
}

bool FfmpegTrack::is_ambisonic() const noexcept {
    return frame_->ch_layout.order == AV_CHANNEL_ORDER_AMBISONIC ||
           stream_->codecpar->ch_layout.order == AV_CHANNEL_ORDER_AMBISONIC;
}

// A lossy codec fills up its last frames, and only the MP4 around it knows how much is sound: by the length
// of the last packet, by its edit list, or by iTunes' tag.
void FfmpegTrack::trim_padding() noexcept {
    const AVCodecID codec = codec_->codec_id;
    const std::int64_t packets_left = stream_->nb_frames - packets_sent_;
    if (!std::string_view(container_->iformat->name).starts_with("mov") || is_plain(codec) ||
        codec == AV_CODEC_ID_ALAC || codec == AV_CODEC_ID_FLAC)
        return;
    const auto keep = [this](Seconds length) {
        const double frames = std::round(length.value * frame_->sample_rate);
        frame_->nb_samples = static_cast<int>(std::clamp<double>(frames, 0, frame_->nb_samples));
    };
    if (!has_packet_ && last_duration_ > 0) keep(time_of(last_duration_, *stream_));
    // A length that would cut more than padding is wrong.
    if (packets_left < 0 || packets_left >= kMostPaddingPackets) return;
    for (const std::int64_t length : {stream_->duration, gapless_ ? gapless_->length : 0}) {
        const Seconds left = time_of(length, *stream_) - timing_.elapsed();
        if (length > 0 && left > -kOneFrame) keep(left);
    }
}

void FfmpegTrack::place_frame() {
    const Hz rate{static_cast<double>(frame_->sample_rate)};
    const bool is_stamped = frame_->pts != AV_NOPTS_VALUE && is_among(*container_->iformat, kStamping);
    const Seconds silence =
        timing_.place(is_stamped ? std::optional(time_of(frame_->pts, *stream_)) : std::nullopt,
                      to_seconds(frame_->nb_samples, rate));
    silence_ = static_cast<std::size_t>(to_frames(silence, rate));
    if (std::string gaps = timing_.describe_gaps(); !gaps.empty()) losses_.gaps = std::move(gaps);
}

void FfmpegTrack::finish() {
    note_unread_tracks();
    if (stream_->duration <= 0 || !is_among(*container_->iformat, kStatingLength)) return;
    if (timing_.elapsed() < time_of(stream_->duration, *stream_) - Seconds{0.001}) losses_.truncated = true;
}

}  // namespace conchordal
