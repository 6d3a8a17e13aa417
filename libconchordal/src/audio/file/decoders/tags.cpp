#include "audio/file/decoders/tags.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace conchordal {
namespace {

constexpr std::size_t kId3v1Bytes = 128;
constexpr std::size_t kId3v1ExtensionBytes = 227;
constexpr std::size_t kId3v2Head = 10;
constexpr std::size_t kApeHead = 32;
constexpr std::size_t kApeFlags = 20;
constexpr std::uint64_t kApeHasHeader = 1U << 31;
constexpr std::uint64_t kApeIsHeader = 1U << 29;
constexpr std::size_t kLongestLyrics = 1'000'000;
/// MP4 and others begin with a few zeros.
constexpr std::size_t kShortestPadding = 16;

std::uint64_t id3v2_size(std::string_view head) noexcept {
    if (!head.starts_with("ID3") || head.size() < kId3v2Head || big_endian_at(head, 3, 1) > 4) return 0;
    std::uint64_t size = 0;
    for (std::size_t i = 6; i < kId3v2Head; ++i) size = size << 7 | (big_endian_at(head, i, 1) & 0x7F);
    const bool has_footer = (head[5] & 0x10) != 0;
    return size + (has_footer ? 2 : 1) * kId3v2Head;
}

std::uint64_t lyrics_size(InputStream& stream) {
    const std::string_view text = stream.peek(kLongestLyrics);
    constexpr std::size_t kMark = 9;
    const std::size_t end = std::min(text.find("LYRICS200"), text.find("LYRICSEND"));
    return end == text.npos ? 0 : end + kMark;
}

bool skip_padding(InputStream& stream) {
    std::string_view bytes = stream.peek(kShortestPadding);
    if (bytes.empty() || bytes.find_first_not_of('\0') < kShortestPadding) return false;
    while ((bytes = stream.peek(4096)).starts_with('\0'))
        stream.skip(std::min(bytes.find_first_not_of('\0'), bytes.size()));
    return true;
}

}  // namespace

std::uint64_t ape_tag_size(std::string_view bytes) noexcept {
    return bytes.starts_with("APETAGEX") && bytes.size() >= kApeHead ? little_endian_at(bytes, 12, 4) : 0;
}

bool skip_tag(InputStream& stream) {
    const std::string_view head = stream.peek(kApeHead);
    std::uint64_t size = id3v2_size(head);
    if (ape_tag_size(head) > 0) {
        size =
            kApeHead + ((little_endian_at(head, kApeFlags, 4) & kApeIsHeader) != 0 ? ape_tag_size(head) : 0);
    } else if (head.starts_with("TAG")) {
        size = head.starts_with("TAG+") ? kId3v1ExtensionBytes : kId3v1Bytes;
    } else if (head.starts_with("LYRICSBEGIN")) {
        size = lyrics_size(stream);
    }
    return size > 0 ? stream.skip(size) > 0 : skip_padding(stream);
}

void skip_tags(InputStream& stream) {
    while (skip_tag(stream)) {
    }
}

std::optional<GaplessTag> parse_gapless_tag(std::string_view text) {
    std::array<std::uint64_t, 4> fields{};  // in hexadecimal; the first is unused
    for (std::uint64_t& field : fields) {
        text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), field, 16);
        if (error != std::errc{} || field >> 48 != 0) return std::nullopt;
        text.remove_prefix(static_cast<std::size_t>(end - text.data()));
    }
    constexpr std::uint64_t kLongestMargin = 16384;
    if (fields[1] > kLongestMargin || fields[2] > kLongestMargin || fields[3] == 0) return std::nullopt;
    return GaplessTag{static_cast<std::int64_t>(fields[1]), static_cast<std::int64_t>(fields[2]),
                      static_cast<std::int64_t>(fields[3])};
}

std::optional<GaplessTag> peek_gapless_tag(InputStream& stream) {
    constexpr std::uint64_t kLongestSearch = 8 << 20;  // cover art may come first
    constexpr std::string_view kName{"iTunSMPB\0", 9};
    const std::size_t size = std::min(id3v2_size(stream.peek(kId3v2Head)), kLongestSearch);
    const std::string_view tag = stream.peek(size).substr(0, size);
    const std::size_t at = tag.find(kName);
    return at == tag.npos ? std::nullopt : parse_gapless_tag(tag.substr(at + kName.size()));
}

ByteRange without_end_tags(ByteRange bytes) {
    const auto last = [&](std::size_t count) {
        return bytes.size() > count ? bytes.bytes(bytes.size() - count, count) : std::string();
    };
    if (last(kId3v1Bytes).starts_with("TAG")) bytes = bytes.slice(0, bytes.size() - kId3v1Bytes);
    const std::string footer = last(kApeHead);
    if (std::uint64_t size = ape_tag_size(footer); size > 0) {
        if ((little_endian_at(footer, kApeFlags, 4) & kApeHasHeader) != 0) size += kApeHead;
        if (size < bytes.size()) bytes = bytes.slice(0, bytes.size() - size);
    }
    return bytes;
}

}  // namespace conchordal
