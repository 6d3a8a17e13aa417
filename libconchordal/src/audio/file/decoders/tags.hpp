#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "system/input_stream.hpp"

namespace conchordal {

/// Skips one ID3, APE or Lyrics3 tag, or a run of zeros, if that comes next.
bool skip_tag(InputStream& stream);
/// The same until something else comes.
void skip_tags(InputStream& stream);

/// The size of an APE tag's items and footer, from its header or its footer. 0 if `bytes` start with neither.
std::uint64_t ape_tag_size(std::string_view bytes) noexcept;

/// What iTunes' tag `iTunSMPB` says, in frames.
struct GaplessTag {
    std::int64_t delay = 0;
    std::int64_t padding = 0;
    std::int64_t length = 0;  ///< Of the sound between them.
};

/// From the text of that tag.
std::optional<GaplessTag> parse_gapless_tag(std::string_view text);
/// From the ID3v2 tag that comes next, if one does.
std::optional<GaplessTag> peek_gapless_tag(InputStream& stream);

/// `bytes` without the ID3v1 and APE tags at their end.
ByteRange without_end_tags(ByteRange bytes);

}  // namespace conchordal
