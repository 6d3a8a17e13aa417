#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "audio/file/decoders/tags.hpp"
#include "audio/file/wav_header.hpp"
#include "core/units.hpp"
#include "dsp/channel_layout.hpp"
#include "system/input_stream.hpp"

namespace conchordal {

/// What the decoders of one file could not read, for its one warning.
struct DecodingLosses {
    bool truncated = false;           ///< It ends before it should. This may be known from the start.
    bool damaged = false;             ///< Some of its packets are bad or missing.
    std::uint64_t skipped_bytes = 0;  ///< Neither audio nor tags.
    // Clauses of the warning.
    std::string unread_tracks;
    std::string gaps;    ///< In the time stamps.
    std::string remark;  ///< Any other loss.
};

/// Turns one stream, of one format, rate and layout, into samples. Errors carry no file name.
class AudioDecoder {
public:
    virtual ~AudioDecoder() = default;

    /// Returns the number of frames, which is less than what fits only at the end.
    virtual std::size_t decode(std::span<float> interleaved) = 0;
    /// Passes over as many of the next `count` frames as it can without decoding, and returns how many.
    virtual FrameCount seek_forward(FrameCount /*count*/) { return 0; }
    /// At the end: the decoder that goes on in the same bytes, if the rate or the layout has changed.
    virtual std::unique_ptr<AudioDecoder> successor() { return nullptr; }

    [[nodiscard]] std::size_t channels() const noexcept { return layout.size(); }

    Hz rate;
    ChannelLayout layout;
    /// The channels are a sound field, whose first is the omnidirectional one. `layout` then only counts
    /// them.
    bool ambisonic = false;
    /// If it is certain in advance.
    std::optional<FrameCount> frames;
};

/// All the audio of `stream`: of several files joined end to end, each in turn, at the rate and in the
/// layout of the first. `path` is for advice in errors. `losses` must outlive the decoder.
std::unique_ptr<AudioDecoder> open_decoder(InputStream stream, const std::string& path,
                                           DecodingLosses& losses);

/// `part` at another rate or in another layout. Of ambisonics only the omnidirectional channel is taken.
std::unique_ptr<AudioDecoder> adapt_decoder(std::unique_ptr<AudioDecoder> part, Hz rate,
                                            ChannelLayout layout);

/// For integer and floating-point WAV and Wave64, which libsndfile misreads in several ways. It leaves
/// `stream`, which must outlive it, at the end of the last chunk.
std::unique_ptr<AudioDecoder> make_wav_decoder(InputStream& stream, const WavHeader& header,
                                               DecodingLosses& losses);

/// For MP3 and MP2, of which libsndfile reads only as much as it guesses there is. Null if there is no frame.
/// `gapless` serves if the first frame has no LAME tag.
std::unique_ptr<AudioDecoder> make_mpeg_decoder(std::shared_ptr<InputStream> stream, DecodingLosses& losses,
                                                std::optional<GaplessTag> gapless = std::nullopt);

/// Null if libsndfile does not know the format.
std::unique_ptr<AudioDecoder> make_sndfile_decoder(const ByteRange& bytes, DecodingLosses& losses);

/// Null if FFmpeg does not know the format. It is given nothing but `bytes`, and can open nothing else.
std::unique_ptr<AudioDecoder> make_ffmpeg_decoder(const ByteRange& bytes, DecodingLosses& losses);

}  // namespace conchordal
