#include "audio/file/wav_header.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr std::uint16_t kIntegerTag = 1;
constexpr std::uint16_t kFloatTag = 3;
constexpr std::uint16_t kExtensibleTag = 0xFFFE;
constexpr std::uint64_t kUnknownSize = 0xFFFFFFFF;
constexpr std::size_t kChunkHead = 8;
constexpr std::size_t kRiffHead = 12;
constexpr std::size_t kDs64Bytes = 28;
constexpr std::size_t kMaxHeaderBytes = std::size_t{64} << 20;
constexpr std::size_t kMaxChunks = 1000;
constexpr std::string_view kWave64Mark = "riff\x2E\x91\xCF\x11";
// What follows the format tag in the GUID of an extensible header.
constexpr std::string_view kPlainGuid{"\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71", 12};
constexpr std::string_view kBFormatGuid{"\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00", 12};

std::uint64_t number(std::string_view bytes, std::size_t offset, std::size_t size, bool big_endian) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i) {
        value = value << 8 | static_cast<std::uint8_t>(bytes[offset + (big_endian ? i : size - 1 - i)]);
    }
    return value;
}

void append(std::string& bytes, std::uint64_t value, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
}

void check_layout(const WavHeader& header, std::size_t frame_bytes) {
    const bool fits = frame_bytes == header.sample_bytes * header.channels && header.sample_bytes <= 8 &&
                      header.valid_bits > 0 && header.valid_bits <= 8 * header.sample_bytes;
    if (!fits) {
        fail("the WAV header contradicts itself: {} channels of {} bits in frames of {} bytes",
             header.channels, header.valid_bits, frame_bytes);
    }
    if (header.encoding == WavHeader::Encoding::floating && header.sample_bytes != 4 &&
        header.sample_bytes != 8) {
        fail("floating-point samples of {} bits are not supported", 8 * header.sample_bytes);
    }
}

void read_format(std::string_view chunk, WavHeader& header) {
    if (chunk.size() < 16) fail("the WAV format chunk has only {} bytes", chunk.size());
    const auto field = [&](std::size_t offset, std::size_t size) {
        return number(chunk, offset, size, header.big_endian);
    };
    header.format_tag = static_cast<std::uint16_t>(field(0, 2));
    header.channels = field(2, 2);
    header.rate_hz = static_cast<std::uint32_t>(field(4, 4));
    header.valid_bits = field(14, 2);
    header.extensible = header.format_tag == kExtensibleTag;
    if (header.extensible) {
        if (chunk.size() < 40) fail("the extensible WAV format chunk has only {} bytes", chunk.size());
        if (field(18, 2) != 0) header.valid_bits = field(18, 2);
        header.channel_mask = static_cast<std::uint32_t>(field(20, 4));
        // sox writes the tag of a big-endian file in 16 bits, others in 32.
        header.format_tag = static_cast<std::uint16_t>(field(24, 2) | field(26, 2));
        header.ambisonic = header.ambisonic || chunk.substr(28, 12) == kBFormatGuid;
    }
    if (header.channels == 0) fail("the WAV header gives 0 channels");
    // Some writers get the size of a frame wrong. The bits and the bytes per second then outvote it.
    const std::size_t packed_bytes = header.channels * ((field(14, 2) + 7) / 8);
    const bool outvoted = field(12, 2) < packed_bytes || field(8, 4) == packed_bytes * header.rate_hz;
    const std::size_t frame_bytes = outvoted ? packed_bytes : field(12, 2);
    header.sample_bytes = frame_bytes / header.channels;
    header.encoding = header.format_tag == kIntegerTag ? WavHeader::Encoding::integer
                      : header.format_tag == kFloatTag ? WavHeader::Encoding::floating
                                                       : WavHeader::Encoding::other;
    if (header.encoding != WavHeader::Encoding::other) check_layout(header, frame_bytes);
}

/// Whether a `chna` chunk (ITU-R BS.2088) gives track 1 as ACN 0 of the common definitions (BS.2094).
bool lists_ambisonics(std::string_view chunk) {
    constexpr std::size_t kEntryBytes = 40;
    for (std::size_t at = 4; at + kEntryBytes <= chunk.size(); at += kEntryBytes) {
        const std::string_view format = chunk.substr(at + 17, 8);
        if (number(chunk, at, 2, false) == 1) return format == "00040001";
    }
    return false;
}

/// What programs write when they cannot go back: ffmpeg all ones, arecord 2^31, sox the whole
/// frames in 0x7FFFF000, GStreamer 0x7FFF0000.
bool is_placeholder(std::uint64_t size, std::size_t frame_bytes) {
    constexpr std::uint64_t kSox = 0x7FFFF000;
    return size == kUnknownSize || size == 0x80000000 || size == 0x7FFFFFFF || size == 0x7FFF0000 ||
           (size <= kSox && size + std::max<std::size_t>(frame_bytes, 1) > kSox);
}

/// Wave64 has names of 16 bytes, sizes of 8 that count the chunk's head too, and chunks aligned to 8.
WavParse parse_wave64_header(std::string_view bytes) {
    constexpr std::size_t kName = 16;
    constexpr std::size_t kHead = kName + 8;
    WavHeader header;
    std::size_t offset = kHead + kName;
    for (std::size_t chunks = 0; chunks < kMaxChunks; ++chunks) {
        if (bytes.size() < offset + kHead) return {std::nullopt, offset + kHead};
        const std::string_view id = bytes.substr(offset, 4);
        const std::uint64_t size =
            std::max<std::uint64_t>(number(bytes, offset + kName, 8, false), kHead) - kHead;
        offset += kHead;
        if (id == "data") {
            if (header.channels == 0) fail("the Wave64 data comes before its format chunk");
            header.data_offset = offset;
            const std::uint64_t whole = number(bytes, kName, 8, false);
            if (size == 0 || size >> 62 != 0) return {header, 0};
            header.data_bytes = size;
            header.trailer_bytes = whole - std::min(whole, offset + size);
            return {header, 0};
        }
        if (size > kMaxHeaderBytes || offset + size > kMaxHeaderBytes)
            fail("no audio in the first {} MiB of the Wave64", kMaxHeaderBytes >> 20);
        if (bytes.size() < offset + size) return {std::nullopt, offset + size};
        if (id == "fmt ") read_format(bytes.substr(offset, size), header);
        offset += (size + 7) / 8 * 8;
    }
    fail("no audio in the first {} chunks of the Wave64", kMaxChunks);
}

}  // namespace

bool starts_like_wav(std::string_view bytes) noexcept {
    return bytes.starts_with("RIFF") || bytes.starts_with("RIFX") || bytes.starts_with("RF64") ||
           bytes.starts_with("BW64") || bytes.starts_with(kWave64Mark);
}

WavParse parse_wav_header(std::string_view bytes) {
    if (bytes.size() < kRiffHead) return {std::nullopt, kRiffHead};
    if (bytes.starts_with(kWave64Mark)) return parse_wave64_header(bytes);
    if (!starts_like_wav(bytes) || bytes.substr(8, 4) != "WAVE") fail("not a WAV stream");
    WavHeader header;
    header.big_endian = bytes.starts_with("RIFX");
    std::uint64_t riff_bytes = number(bytes, 4, 4, header.big_endian);
    std::optional<std::uint64_t> long_size;
    std::size_t offset = kRiffHead;
    for (std::size_t chunks = 0; chunks < kMaxChunks; ++chunks) {
        if (bytes.size() < offset + kChunkHead) return {std::nullopt, offset + kChunkHead};
        const std::string_view id = bytes.substr(offset, 4);
        std::uint64_t size = number(bytes, offset + 4, 4, header.big_endian);
        offset += kChunkHead;
        if (id == "data") {
            if (header.channels == 0) fail("the WAV data comes before its format chunk");
            header.data_offset = offset;
            const bool is_long = long_size && size == kUnknownSize;
            if (is_long) size = *long_size;
            // A size of 0 is real only if the file is known to go on with other chunks.
            const bool unknown = size == 0 ? riff_bytes <= offset || riff_bytes >= 0x7FFF0000
                                 : is_long ? size >> 62 != 0
                                           : is_placeholder(size, header.sample_bytes * header.channels);
            if (!unknown) header.data_bytes = size;
            return {header, 0};
        }
        if (offset + size > kMaxHeaderBytes)
            fail("no audio in the first {} MiB of the WAV", kMaxHeaderBytes >> 20);
        if (bytes.size() < offset + size) return {std::nullopt, offset + size + size % 2 + kChunkHead};
        if (id == "fmt ") read_format(bytes.substr(offset, size), header);
        if (id == "chna" && lists_ambisonics(bytes.substr(offset, size))) header.ambisonic = true;
        if (id == "ds64" && size >= 16) {
            riff_bytes = number(bytes, offset, 8, false);
            long_size = number(bytes, offset + 8, 8, false);
        }
        offset += size + size % 2;
    }
    fail("no audio in the first {} chunks of the WAV", kMaxChunks);
}

std::string format_wav_header(const WavHeader& header, std::string_view chunks) {
    const bool floating = header.encoding == WavHeader::Encoding::floating;
    const std::size_t frame_bytes = header.channels * header.sample_bytes;
    const std::size_t format_bytes = header.extensible ? 40 : floating ? 18 : 16;
    const std::uint16_t tag = floating ? kFloatTag : kIntegerTag;
    const std::size_t fact_bytes = floating ? kChunkHead + 4 : 0;
    const std::uint64_t data_bytes = header.data_bytes.value_or(0);
    const std::uint64_t riff_bytes = 4 + 3 * kChunkHead + kDs64Bytes + format_bytes + fact_bytes +
                                     chunks.size() + data_bytes + data_bytes % 2;
    const bool is_long = riff_bytes >= kUnknownSize;
    const auto short_size = [&](std::uint64_t size) {
        return is_long || !header.data_bytes ? kUnknownSize : size;
    };

    std::string bytes = is_long ? "RF64" : "RIFF";
    append(bytes, short_size(riff_bytes), 4);
    // A short file keeps the room for the long sizes, as EBU Tech 3306 advises.
    bytes += is_long ? "WAVEds64" : "WAVEJUNK";
    append(bytes, kDs64Bytes, 4);
    for (const std::uint64_t size : {riff_bytes, data_bytes, data_bytes / frame_bytes})
        append(bytes, is_long ? size : 0, 8);
    append(bytes, 0, 4);
    bytes += "fmt ";
    append(bytes, format_bytes, 4);
    append(bytes, header.extensible ? kExtensibleTag : tag, 2);
    append(bytes, header.channels, 2);
    append(bytes, header.rate_hz, 4);
    append(bytes, header.rate_hz * frame_bytes, 4);
    append(bytes, frame_bytes, 2);
    append(bytes, 8 * header.sample_bytes, 2);
    if (format_bytes > 16) append(bytes, format_bytes - 18, 2);
    if (header.extensible) {
        append(bytes, 8 * header.sample_bytes, 2);
        append(bytes, header.channel_mask, 4);
        append(bytes, tag, 4);
        bytes += kPlainGuid;
    }
    if (floating) {
        bytes += "fact";
        append(bytes, 4, 4);
        append(bytes, short_size(data_bytes / frame_bytes), 4);
    }
    bytes += chunks;
    bytes += "data";
    append(bytes, short_size(data_bytes), 4);
    return bytes;
}

}  // namespace conchordal
