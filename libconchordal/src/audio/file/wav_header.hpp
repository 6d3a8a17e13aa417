#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace conchordal {

/// How the samples of a WAV, RIFX, RF64 or Wave64 stream are laid out.
struct WavHeader {
    enum class Encoding { integer, floating, other };

    Encoding encoding = Encoding::integer;
    std::uint16_t format_tag = 0;
    bool big_endian = false;
    bool extensible = false;
    std::size_t channels = 0;
    std::uint32_t rate_hz = 0;
    std::size_t sample_bytes = 0;  ///< Of the container, which `valid_bits` may not fill.
    std::size_t valid_bits = 0;
    std::size_t data_offset = 0;
    /// Empty when the writer could not know it and left a placeholder.
    std::optional<std::uint64_t> data_bytes;
    std::uint32_t channel_mask = 0;  ///< A bit for each loudspeaker, or 0 if the header does not say.
    /// The first channel is the omnidirectional one of a sound field: AmbiX, or the B-format of an .amb file.
    bool ambisonic = false;
    /// In Wave64 only: the size of the padding and the chunks that follow the data.
    std::uint64_t trailer_bytes = 0;
};

struct WavParse {
    std::optional<WavHeader> header;
    std::size_t bytes_needed = 0;  ///< Without a header: try again with this many.
};

/// Whether the first bytes are those of a RIFF, RIFX, RF64 or Wave64 file.
bool starts_like_wav(std::string_view bytes) noexcept;

/// Parses the start of a stream. Throws an Error, with no file name, if it is no valid WAV.
WavParse parse_wav_header(std::string_view bytes);

/// The header for little-endian `integer` or `floating` samples. Its size does not depend on
/// `data_bytes`, so it can be written again once that is known. Past 4 GiB it is RF64.
/// `chunks` go before the data. An `extensible` one has the `channel_mask`.
std::string format_wav_header(const WavHeader& header, std::string_view chunks = {});

}  // namespace conchordal
