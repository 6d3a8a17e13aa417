#include <algorithm>
#include <cctype>

#include "audio/file/decoders/audio_decoder.hpp"
#include "audio/file/decoders/containers.hpp"
#include "audio/file/decoders/mpeg_frame.hpp"
#include "audio/file/decoders/tags.hpp"
#include "core/error.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr Hz kLowestRate{100};
constexpr Hz kHighestRate{6'144'000};
constexpr std::size_t kMaxChannels = 1024;
constexpr std::size_t kSignatureBytes = 16;
constexpr std::uint16_t kMp2Tag = 0x50;
constexpr std::uint16_t kMp3Tag = 0x55;
/// How far into bytes of no known format MPEG frames are looked for.
constexpr std::size_t kLongestJunk = 1 << 20;

std::string conversion_hint(const std::string& path) {
    std::string word = path;
    const auto plain = [](char c) {
        return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '-' || c == '_' || c == '.' ||
               c == '/';
    };
    if (!std::all_of(path.begin(), path.end(), plain)) {
        word = "'";
        for (const char c : path) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
        word += "'";
    }
    return path == "-" ? "pipe it through: ffmpeg -i - -f wav -"
                       : fmt::format("convert it with: ffmpeg -i {} out.wav", word);
}

WavHeader read_wav_header(InputStream& stream) {
    for (std::size_t needed = 0;;) {
        const std::string_view bytes = stream.peek(needed);
        if (bytes.size() < needed)
            fail("the WAV is cut short: it ends after {} bytes, before any audio", bytes.size());
        const WavParse parse = parse_wav_header(bytes);
        if (parse.header) return *parse.header;
        needed = parse.bytes_needed;
    }
}

bool holds_mpeg_frames(const ByteRange& bytes) {
    const std::string start = bytes.bytes(0, kLongestJunk + kMpegLookAhead);
    for (std::size_t at = start.find('\xFF'); at < kLongestJunk; at = start.find('\xFF', at + 1)) {
        // Near the end the few frames that fit prove little.
        if (start.size() - at > kMpegLookAhead / 4 && starts_mpeg_frames(std::string_view(start).substr(at)))
            return true;
    }
    return false;
}

/// The free format of MP3 repeats its first header. Anything else that libsndfile took for MP3 would
/// set its decoder talking.
bool is_false_mpeg(const ByteRange& bytes) {
    const std::string start = bytes.bytes(0, kMpegLookAhead);
    const std::optional<MpegFrame> frame = parse_mpeg_frame(start);
    return frame && (frame->size > 0 || start.find(start.substr(0, 3), 4) == start.npos);
}

void check_limits(const AudioDecoder& decoder) {
    if (decoder.rate < kLowestRate || decoder.rate > kHighestRate) {
        fail("a sample rate of {} Hz: expected {} to {}", decoder.rate.value, kLowestRate.value,
             kHighestRate.value);
    }
    if (decoder.channels() > kMaxChannels)
        fail("{} channels: expected at most {}", decoder.channels(), kMaxChannels);
}

/// Reads the parts of a stream in turn: the links of a chain, or files that were joined with `cat`.
class JoinedDecoder final : public AudioDecoder {
public:
    JoinedDecoder(InputStream stream, const std::string& path, DecodingLosses& losses)
        : stream_(std::make_shared<InputStream>(std::move(stream))), losses_(losses) {
        if (stream_->peek(1).empty()) fail("it is empty: 0 bytes, not even a header");
        const std::optional<GaplessTag> gapless = peek_gapless_tag(*stream_);
        skip_tags(*stream_);
        if (stream_->peek(1).empty()) fail("it holds no audio: only tags or zeros");
        part_ = open_part(gapless);
        if (!part_) fail("not a known audio format; if it is audio, {}", conversion_hint(path));
        check_limits(*part_);
        rate = part_->rate;
        layout = part_->ambisonic ? usual_layout(1) : part_->layout;
        frames = part_->frames;
        part_ = adapt_decoder(std::move(part_), rate, layout);
    }

    std::size_t decode(std::span<float> interleaved) override {
        const std::size_t wanted = interleaved.size() / channels();
        std::size_t done = 0;
        while (part_ && (done += part_->decode(interleaved.subspan(done * channels()))) < wanted) go_on();
        return done;
    }

    FrameCount seek_forward(FrameCount count) override { return part_ ? part_->seek_forward(count) : 0; }

private:
    void go_on() {
        std::unique_ptr<AudioDecoder> next;
        try {
            next = part_->successor();
            if (!next) {
                skip_tags(*stream_);
                if (!stream_->peek(1).empty()) next = open_part();
            }
            if (next) check_limits(*next);
        } catch (const Error& error) {
            log_info("the rest of a file cannot be read: {}", error.what());
            losses_.damaged = true;
            next.reset();
        }
        part_.reset();
        if (!next) {
            losses_.skipped_bytes += stream_->skip(UINT64_MAX);
            return;
        }
        if (next->rate > rate || (next->channels() > channels() && !next->ambisonic)) {
            losses_.remark = fmt::format(
                "a later part, with {} channel{} at {} Hz, was reduced to the {} at {} Hz of the first",
                next->channels(), next->channels() == 1 ? "" : "s", next->rate.value, channels(), rate.value);
        }
        part_ = adapt_decoder(std::move(next), rate, layout);
    }

    /// Null, with nothing read, if the format is not known.
    std::unique_ptr<AudioDecoder> open_part(std::optional<GaplessTag> gapless = std::nullopt) {
        const std::string start(stream_->peek(kSignatureBytes));
        if (start.starts_with("MThd") || (start.starts_with("RIFF") && has_at(start, 8, "RMID")))
            fail("it is MIDI, which holds notes and no audio");
        if (start.starts_with("#EXTM3U") || start.starts_with("[playlist]"))
            fail("it is a playlist, and what it names is not opened: give the audio files themselves");
        if (parse_mpeg_frame(start) && starts_mpeg_frames(stream_->peek(kMpegLookAhead)))
            return make_mpeg_decoder(stream_, losses_, gapless);
        std::optional<WavHeader> wav;
        if (starts_like_wav(start) && !has_at(start, 8, "AVI ")) {
            wav = read_wav_header(*stream_);
            if (wav->encoding != WavHeader::Encoding::other) return make_wav_decoder(*stream_, *wav, losses_);
        }

        const ByteRange rest = stream_->rest();
        const ContainerExtent extent = measure_container(rest);
        const ByteRange bytes = rest.slice(0, extent.size);
        std::unique_ptr<AudioDecoder> part;
        if (wav && (wav->format_tag == kMp2Tag || wav->format_tag == kMp3Tag)) {
            const ByteRange data = bytes.slice(wav->data_offset, wav->data_bytes.value_or(UINT64_MAX));
            part = make_mpeg_decoder(std::make_shared<InputStream>(data), losses_);
        } else {
            try {
                part = open_with_libraries(bytes, extent.suits_sndfile && !is_false_mpeg(bytes));
            } catch (const Error& error) {
                if (!extent.truncated) throw;
                log_info("{}", error.what());
                fail("it is cut short: it ends after {} bytes, without what is needed to decode it",
                     bytes.size());
            }
        }
        if (!part) return holds_mpeg_frames(rest) ? make_mpeg_decoder(stream_, losses_) : nullptr;
        losses_.truncated = losses_.truncated || extent.truncated;
        losses_.damaged = losses_.damaged || extent.damaged;
        stream_->skip(extent.size);
        skip_tags(*stream_);
        if (!stream_->peek(1).empty()) part->frames.reset();
        return part;
    }

    std::unique_ptr<AudioDecoder> open_with_libraries(const ByteRange& bytes, bool suits_sndfile) {
        if (!suits_sndfile) return make_ffmpeg_decoder(bytes, losses_);
        std::unique_ptr<AudioDecoder> part;
        std::string refusal;
        try {
            part = make_sndfile_decoder(bytes, losses_);
        } catch (const Error& error) {
            refusal = error.what();
        }
        // A header that was written to a pipe may claim that there is nothing.
        if (part && part->frames != 0) return part;
        try {
            DecodingLosses trial;
            if (!part || make_ffmpeg_decoder(bytes, trial)) part = make_ffmpeg_decoder(bytes, losses_);
        } catch (const Error&) {
            if (!part) throw;
        }
        if (!part && !refusal.empty()) fail("{}", refusal);
        return part;
    }

    std::shared_ptr<InputStream> stream_;
    DecodingLosses& losses_;
    std::unique_ptr<AudioDecoder> part_;
};

}  // namespace

std::unique_ptr<AudioDecoder> open_decoder(InputStream stream, const std::string& path,
                                           DecodingLosses& losses) {
    return std::make_unique<JoinedDecoder>(std::move(stream), path, losses);
}

}  // namespace conchordal
