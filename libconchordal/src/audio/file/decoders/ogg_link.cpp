#include "audio/file/decoders/ogg_link.hpp"

#include <array>
#include <map>
#include <optional>
#include <utility>

#include "system/input_stream.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kPageHead = 27;
constexpr std::size_t kChecksumAt = 22;
constexpr std::size_t kMostOggStreams = 256;
/// Each false start costs a checksum of up to 64 KiB.
constexpr int kMostFalseStarts = 1000;

constexpr std::array<std::uint32_t, 256> kChecksumTable = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
        std::uint32_t sum = byte << 24;
        for (int bit = 0; bit < 8; ++bit) sum = sum << 1 ^ (sum >> 31 != 0 ? 0x04C11DB7 : 0);
        table[byte] = sum;
    }
    return table;
}();

std::uint32_t page_checksum(std::string_view page) noexcept {
    std::uint32_t sum = 0;
    for (std::size_t i = 0; i < page.size(); ++i) {
        const bool is_the_sum = i >= kChecksumAt && i < kChecksumAt + 4;
        sum = sum << 8 ^ kChecksumTable[sum >> 24 ^ (is_the_sum ? 0U : static_cast<std::uint8_t>(page[i]))];
    }
    return sum;
}

struct OggPage {
    std::size_t size;
    bool begins_stream;
    bool ends_stream;
    bool has_audio;
    std::uint64_t serial;
    std::uint64_t number;
    std::string_view bytes;  ///< Valid until the stream moves.
};

/// The page that comes next, if it is whole and sound.
std::optional<OggPage> peek_page(InputStream& stream) {
    std::string_view page = stream.peek(kPageHead);
    if (!page.starts_with("OggS")) return std::nullopt;
    const std::size_t body = kPageHead + big_endian_at(page, kPageHead - 1, 1);
    page = stream.peek(body);
    std::size_t size = body;
    for (std::size_t i = kPageHead; i < body; ++i) size += big_endian_at(page, i, 1);
    page = stream.peek(size).substr(0, size);
    if (page.size() < size || page_checksum(page) != little_endian_at(page, kChecksumAt, 4))
        return std::nullopt;
    return OggPage{size,
                   (page[5] & 2) != 0,
                   (page[5] & 4) != 0,
                   static_cast<std::int64_t>(little_endian_at(page, 6, 8)) > 0,
                   little_endian_at(page, 14, 4),
                   little_endian_at(page, 18, 4),
                   page};
}

/// In frames at 48 kHz, from the first two bytes (RFC 6716, 3.1).
std::int64_t opus_packet_length(std::string_view packet) noexcept {
    if (packet.empty()) return 0;
    const std::uint64_t toc = big_endian_at(packet, 0, 1);
    const std::uint64_t config = toc >> 3;
    constexpr std::array<std::uint64_t, 4> kSilkFrames{480, 960, 1920, 2880};
    const std::uint64_t frame = config < 12   ? kSilkFrames[config % 4]
                                : config < 16 ? 480U << config % 2
                                              : 120U << config % 4;
    const std::uint64_t count = toc % 4 == 0 ? 1 : toc % 4 < 3 ? 2 : big_endian_at(packet, 1, 1) & 0x3F;
    return static_cast<std::int64_t>(frame * count);
}

/// Follows the pages of one stream, to learn whether libsndfile can read it. That takes Vorbis or Opus whose
/// granule positions count just what the packets hold: it gives up at any other, or closes the gap.
class GranuleCheck {
public:
    bool accepts(const OggPage& page) noexcept {
        const std::size_t body = kPageHead + big_endian_at(page.bytes, kPageHead - 1, 1);
        if (page.begins_stream) return accepts_header(page.bytes.substr(body));
        for (std::size_t i = kPageHead, at = body; i < body; ++i) {
            const std::size_t size = big_endian_at(page.bytes, i, 1);
            if (!in_packet_)
                packet_ = is_opus_ ? opus_packet_length(page.bytes.substr(at, size)) : longest_vorbis_packet_;
            in_packet_ = size == 255;
            if (!in_packet_) held_ += packet_;
            at += size;
        }
        if (!page.has_audio) return true;
        const auto granule = static_cast<std::int64_t>(little_endian_at(page.bytes, 6, 8));
        const std::int64_t held = std::exchange(held_, 0);
        const std::int64_t last = std::exchange(granule_, granule);
        if (last == 0) return true;  // A stream may start at any position.
        // The last page may be cut short.
        return is_opus_ && !page.ends_stream ? granule - last == held
                                             : granule >= last && granule - last <= held;
    }

private:
    bool accepts_header(std::string_view packet) noexcept {
        is_opus_ = packet.starts_with("OpusHead");
        longest_vorbis_packet_ = (std::int64_t{1} << (big_endian_at(packet, 28, 1) >> 4)) / 2;
        // libsndfile decodes Opus at the rate that its source had, and takes 0, for unknown, as 8 kHz.
        return is_opus_ ? little_endian_at(packet, 12, 4) >= 8000 : packet.starts_with("\x01vorbis");
    }

    bool is_opus_ = false;
    bool in_packet_ = false;
    std::int64_t longest_vorbis_packet_ = 0;
    std::int64_t packet_ = 0;
    std::int64_t held_ = 0;  // in the packets that have ended since `granule_`; of Vorbis, at most
    std::int64_t granule_ = 0;
};

struct LogicalStream {
    std::uint64_t last_number = 0;
    bool has_audio = false;
    bool ended = false;
};

bool all_ended(const std::map<std::uint64_t, LogicalStream>& streams) {
    return std::all_of(streams.begin(), streams.end(), [](const auto& entry) { return entry.second.ended; });
}

}  // namespace

ContainerExtent measure_ogg_link(const ByteRange& bytes) {
    ContainerExtent extent;
    InputStream input(bytes);
    std::map<std::uint64_t, LogicalStream> streams;
    GranuleCheck granules;
    bool past_beginnings = false;
    bool in_junk = false;
    for (int false_starts = 0; extent.size < bytes.size();) {
        const std::optional<OggPage> page = peek_page(input);
        if (!page) {
            if (past_beginnings && all_ended(streams)) break;
            in_junk = true;
            const std::uint64_t next =
                ++false_starts > kMostFalseStarts ? bytes.size() : bytes.find("OggS", extent.size + 1);
            extent.size += input.skip(next - extent.size);
            continue;
        }
        extent.damaged = extent.damaged || in_junk;
        in_junk = false;
        // A radio station starts the next link without always ending this one.
        if (page->begins_stream && past_beginnings) break;
        past_beginnings = !page->begins_stream;
        extent.suits_sndfile = extent.suits_sndfile && granules.accepts(*page);
        if (page->begins_stream) {
            if (!streams.empty()) extent.suits_sndfile = false;
            if (streams.size() < kMostOggStreams) streams[page->serial] = {};
        }
        if (const auto found = streams.find(page->serial); found != streams.end()) {
            LogicalStream& stream = found->second;
            // Whoever tunes in gets the headers, and then the pages of the moment.
            if (stream.has_audio && page->number != stream.last_number + 1) extent.damaged = true;
            stream = {page->number, stream.has_audio || page->has_audio, page->ends_stream};
        } else {
            extent.damaged = true;
        }
        extent.size += input.skip(page->size);
    }
    extent.truncated = in_junk || (extent.size == bytes.size() && !all_ended(streams));
    if (extent.damaged) extent.suits_sndfile = false;
    return extent;
}

}  // namespace conchordal
