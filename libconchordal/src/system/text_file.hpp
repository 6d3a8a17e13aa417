#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace conchordal {

inline constexpr std::size_t kMaxTextBytes = std::size_t{64} << 20;

/// A file's name in messages: "-" is "standard input".
std::string display_name(const std::string& path);

/// The bytes of a file, or of standard input for "-". Notes the file for `--depfile`.
/// Throws if it cannot be read or is longer than `limit`; and with `sound_advice`, if it is audio or MIDI.
std::string read_file(const std::string& path, std::size_t limit = kMaxTextBytes,
                      std::string_view sound_advice = {});

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or Latin-1 (Windows-1252)
/// with any line ends. Throws, naming `name`, if the bytes are not text.
std::string decode_text(std::string_view bytes, std::string_view name);

/// `decode_text` of `read_file`.
std::string read_text_file(const std::string& path, std::size_t limit = kMaxTextBytes,
                           std::string_view sound_advice = {});

/// `text` with each byte that is not UTF-8 taken as Windows-1252. For file names and labels.
std::string valid_utf8(std::string_view text);

/// `text` on one line, with control characters spelled out so that a terminal cannot obey them.
std::string escape_terminal(std::string_view text);

/// `text` as one CSV field, quoted if need be. One that a spreadsheet would run as a formula gets
/// a leading apostrophe, so do not pass numbers.
std::string escape_csv(std::string_view text);

}  // namespace conchordal
