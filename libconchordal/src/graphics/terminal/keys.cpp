#include "graphics/terminal/keys.hpp"

namespace conchordal {

std::vector<KeyCode> take_keys(std::string& bytes) {
    std::vector<KeyCode> keys;
    std::size_t next = 0;
    while (next < bytes.size()) {
        const auto byte = static_cast<unsigned char>(bytes[next]);
        if (byte != '\x1b') {
            if (byte < 128) keys.push_back(byte == '\r' ? kKeyEnter : byte == '\b' ? kKeyBackspace : byte);
            ++next;
            continue;
        }
        if (next + 1 == bytes.size()) break;
        if (bytes[next + 1] != '[' && bytes[next + 1] != 'O') {
            ++next;
            continue;
        }
        const std::size_t last = bytes.find_first_not_of("0123456789;", next + 2);
        if (last == std::string::npos) break;
        if (bytes[last] >= 'A' && bytes[last] <= 'D') keys.push_back(kKeyUp + (bytes[last] - 'A'));
        next = last + 1;
    }
    bytes.erase(0, next);
    return keys;
}

}  // namespace conchordal
