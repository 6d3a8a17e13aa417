#include "system/text_file.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <type_traits>

#include "core/error.hpp"
#include "system/byte_range.hpp"
#include "system/depfile.hpp"

namespace conchordal {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::string_view kReplacement = "\xEF\xBF\xBD";  // U+FFFD

struct OpenFile {
    int descriptor;
    ~OpenFile() {
        if (descriptor > STDERR_FILENO) ::close(descriptor);
    }
};

unsigned byte_at(std::string_view text, std::size_t i) {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U;
}

/// UTF-8 from an encoding whose code units are `unit` bytes long. A unit that stands for nothing
/// becomes U+FFFD. Nothing, if the C library lacks the encoding.
std::optional<std::string> recoded(std::string_view bytes, const char* encoding, std::size_t unit) {
    const iconv_t converter = ::iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    const std::unique_ptr<std::remove_pointer_t<iconv_t>, int (*)(iconv_t)> owner(converter, ::iconv_close);
    std::string text(kReplacement.size() * (bytes.size() / unit), '\0');  // the most that a unit can take
    char* from = const_cast<char*>(bytes.data());                         // iconv only reads it
    char* to = text.data();
    std::size_t left = bytes.size() - bytes.size() % unit;
    std::size_t room = text.size();
    while (left > 0 && ::iconv(converter, &from, &left, &to, &room) == static_cast<std::size_t>(-1)) {
        to += kReplacement.copy(to, kReplacement.size());
        room -= kReplacement.size();
        from += unit;
        left -= unit;
    }
    text.resize(text.size() - room);
    return text;
}

/// The character that Windows-1252 has at `byte`, which is above 127.
const std::string& windows_character(unsigned byte) {
    static const std::array<std::string, 128> characters = [] {
        std::array<std::string, 128> table;
        for (std::size_t i = 0; i < table.size(); ++i) {
            const auto code = static_cast<char>(128 + i);
            table[i] = recoded({&code, 1}, "WINDOWS-1252", 1).value_or(std::string(kReplacement));
        }
        return table;
    }();
    return characters[byte - 128];
}

/// The length of the UTF-8 character at `i`, or 0 if it is malformed, overlong or a surrogate.
std::size_t utf8_length(std::string_view text, std::size_t i) {
    const unsigned lead = byte_at(text, i);
    if (lead < 0x80) return 1;
    if (lead < 0xC2 || lead > 0xF4) return 0;
    const unsigned second = byte_at(text, i + 1);
    if (second < (lead == 0xE0 ? 0xA0U : lead == 0xF0 ? 0x90U : 0x80U)) return 0;
    if (second > (lead == 0xED ? 0x9FU : lead == 0xF4 ? 0x8FU : 0xBFU)) return 0;
    const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    for (std::size_t k = 2; k < length; ++k) {
        if ((byte_at(text, i + k) & 0xC0) != 0x80) return 0;
    }
    return length;
}

std::string from_utf16(std::string_view bytes, bool big_endian, std::string_view name) {
    std::optional<std::string> text = recoded(bytes, big_endian ? "UTF-16BE" : "UTF-16LE", 2);
    if (!text) fail("{}: this system's iconv cannot read UTF-16: save the file as UTF-8", name);
    return std::move(*text);
}

/// UTF-16 shows by its mark or, without one, by the zero half of a first character in ASCII.
std::string to_utf8(std::string_view bytes, std::string_view name) {
    if (bytes.starts_with("\xFF\xFE")) return from_utf16(bytes, false, name);
    if (bytes.starts_with("\xFE\xFF")) return from_utf16(bytes, true, name);
    if (bytes.size() >= 2 && bytes.size() % 2 == 0 && (bytes[0] == 0) != (bytes[1] == 0)) {
        return from_utf16(bytes, bytes[0] == 0, name);
    }
    return valid_utf8(bytes);
}

/// Throws if these first bytes of a file are those of a recording or of MIDI.
void refuse_sound(std::string_view head, std::string_view name, std::string_view advice) {
    if (head.find('\0') == head.npos) return;
    if (head.starts_with("MThd") || (head.starts_with("RIFF") && has_at(head, 8, "RMID")))
        fail("{}: this is not a text file but MIDI ({})", name, advice);
    // The sync word of MPEG audio, which the byte-order mark of UTF-16 would pass for.
    bool is_audio = has_at(head, 4, "ftyp") ||
                    (big_endian_at(head, 0, 2) >= 0xFFE0 && big_endian_at(head, 0, 2) < 0xFFFE);
    for (const std::string_view mark :
         {"RIFF", "RF64", "FORM", "fLaC", "OggS", "ID3", "caff", ".snd", "wvpk", "\x1A\x45\xDF\xA3"})
        is_audio = is_audio || head.starts_with(mark);
    if (is_audio) fail("{}: this is not a text file but audio ({})", name, advice);
}

[[noreturn]] void too_long(const std::string& path, std::size_t limit) {
    const std::string most =
        limit >> 20 > 0 ? fmt::format("{} MiB", limit >> 20) : fmt::format("{} bytes", limit);
    fail("{}: the file is too long: expected at most {}", display_name(path), most);
}

}  // namespace

std::string display_name(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

std::string read_file(const std::string& path, std::size_t limit, std::string_view sound_advice) {
    if (path == "-") claim_standard_input();
    const OpenFile file{path == "-" ? STDIN_FILENO : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)};
    struct stat status {};
    if (file.descriptor < 0 || ::fstat(file.descriptor, &status) != 0) {
        fail("cannot read {}: {}", display_name(path), std::strerror(errno));
    }
    std::string bytes;
    std::array<char, 16384> block{};
    if (S_ISREG(status.st_mode)) {
        const ssize_t head =
            sound_advice.empty() ? 0 : ::pread(file.descriptor, block.data(), block.size(), 0);
        if (head > 0)
            refuse_sound({block.data(), static_cast<std::size_t>(head)}, display_name(path), sound_advice);
        if (static_cast<std::size_t>(status.st_size) > limit) too_long(path, limit);
        bytes.reserve(static_cast<std::size_t>(status.st_size));
        note_input(path);
    }
    while (const ssize_t count = ::read(file.descriptor, block.data(), block.size())) {
        if (count < 0 && errno == EINTR) continue;
        if (count < 0) fail("cannot read {}: {}", display_name(path), std::strerror(errno));
        if (bytes.empty() && !sound_advice.empty())
            refuse_sound({block.data(), static_cast<std::size_t>(count)}, display_name(path), sound_advice);
        if (bytes.size() + static_cast<std::size_t>(count) > limit) too_long(path, limit);
        bytes.append(block.data(), static_cast<std::size_t>(count));
    }
    // An empty descriptor is valid, but this is what a command that failed leaves in a pipe.
    if (path == "-" && bytes.empty()) fail("standard input is empty");
    return bytes;
}

std::string decode_text(std::string_view bytes, std::string_view name) {
    std::string text = to_utf8(bytes, name);
    if (text.find('\0') != std::string::npos) {
        refuse_sound(bytes, name, "see --help");
        fail("{}: this is not a text file: expected UTF-8, UTF-16 or Latin-1", name);
    }
    std::size_t from = 0;
    while (std::string_view(text).substr(from).starts_with(kUtf8Mark)) from += kUtf8Mark.size();
    if (text.ends_with('\x1A')) text.pop_back();  // How DOS ended a file.
    std::size_t length = 0;
    for (; from < text.size(); ++from) {
        // Windows writes "\r\r\n" when it converts a file that was converted already.
        if (text[from] == '\r' && text.compare(from, 3, "\r\r\n") == 0) continue;
        if (text[from] == '\r' && byte_at(text, from + 1) == '\n') continue;
        text[length++] = text[from] == '\r' ? '\n' : text[from];
    }
    text.resize(length);
    return text;
}

std::string read_text_file(const std::string& path, std::size_t limit, std::string_view sound_advice) {
    return decode_text(read_file(path, limit, sound_advice), display_name(path));
}

std::string valid_utf8(std::string_view text) {
    std::string clean;
    clean.reserve(text.size());
    std::size_t copied = 0;
    for (std::size_t i = 0; i < text.size();) {
        if (const std::size_t length = utf8_length(text, i)) {
            i += length;
            continue;
        }
        clean += text.substr(copied, i - copied);
        clean += windows_character(byte_at(text, i));
        copied = ++i;
    }
    return clean.append(text.substr(copied));
}

std::string escape_terminal(std::string_view text) {
    const std::string clean = valid_utf8(text);
    std::string shown;
    for (std::size_t i = 0; i < clean.size(); ++i) {
        const unsigned byte = byte_at(clean, i);
        if (byte == '\n' || byte == '\t') {
            shown += byte == '\n' ? "\\n" : "\\t";
        } else if (byte < 0x20 || byte == 0x7F) {
            shown += fmt::format("\\x{:02x}", byte);
        } else if (byte == 0xC2 && byte_at(clean, i + 1) < 0xA0) {
            shown += fmt::format("\\x{:02x}", byte_at(clean, ++i));
        } else {
            shown += clean[i];
        }
    }
    return shown;
}

std::string escape_csv(std::string_view text) {
    std::string field = valid_utf8(text);
    if (field.find_first_of("=+-@\t\r") == 0) field.insert(0, 1, '\'');
    if (field.find_first_of(",\"\n\r") == std::string::npos) return field;
    std::string quoted = "\"";
    for (const char c : field) quoted.append(c == '"' ? 2 : 1, c);
    return quoted + '"';
}

}  // namespace conchordal
