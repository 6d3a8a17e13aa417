#include "piece/formats/lua/lua_pattern.hpp"

#include <array>
#include <cctype>

namespace conchordal {
namespace {

constexpr std::size_t kNone = std::string_view::npos;
// Lua gives up with an error before either of these.
constexpr int kMaxDepth = 256;
constexpr std::size_t kMaxCaptures = 33;

/// Whether `c` matches "%" followed by `letter`.
bool in_class(unsigned char c, unsigned char letter) {
    int found = 0;
    switch (std::tolower(letter)) {
        case 'a': found = std::isalpha(c); break;
        case 'c': found = std::iscntrl(c); break;
        case 'd': found = std::isdigit(c); break;
        case 'g': found = std::isgraph(c); break;
        case 'l': found = std::islower(c); break;
        case 'p': found = std::ispunct(c); break;
        case 's': found = std::isspace(c); break;
        case 'u': found = std::isupper(c); break;
        case 'w': found = std::isalnum(c); break;
        case 'x': found = std::isxdigit(c); break;
        case 'z': found = c == 0 ? 1 : 0; break;
        default: return c == letter;
    }
    return (found != 0) != (std::isupper(letter) != 0);
}

/// `item` is one character, an escape or a set in its brackets.
bool in_item(unsigned char c, std::string_view item) {
    const auto at = [item](std::size_t i) { return static_cast<unsigned char>(item[i]); };
    if (item[0] == '%') return in_class(c, at(1));
    if (item[0] != '[') return item[0] == '.' || at(0) == c;
    const bool inverted = item[1] == '^';
    const std::size_t close = item.size() - 1;
    for (std::size_t i = inverted ? 2 : 1; i < close; ++i) {
        bool found = at(i) == c;
        if (item[i] == '%') {
            found = in_class(c, at(++i));
        } else if (item[i + 1] == '-' && i + 2 < close) {
            found = at(i) <= c && c <= at(i + 2);
            i += 2;
        }
        if (found) return !inverted;
    }
    return inverted;
}

/// The first item of `pattern`; empty if it is malformed.
std::string_view first_item(std::string_view pattern) {
    if (pattern[0] == '%') return pattern.substr(0, pattern.size() < 2 ? 0 : 2);
    if (pattern[0] != '[') return pattern.substr(0, 1);
    for (std::size_t i = pattern.starts_with("[^") ? 2 : 1; i < pattern.size();) {
        i += pattern[i] == '%' ? 2 : 1;
        if (i < pattern.size() && pattern[i] == ']') return pattern.substr(0, i + 1);
    }
    return {};
}

/// Each function returns where the match ends, or kNone.
class Rehearsal {
public:
    Rehearsal(std::string_view text, double budget) : text_(text), budget_(budget) {}

    [[nodiscard]] double steps() const noexcept { return steps_; }
    /// Out of steps, or at the place where Lua will raise an error.
    [[nodiscard]] bool is_over() const noexcept { return is_over_; }

    std::size_t attempt(std::size_t place, std::string_view pattern) {
        count_ = 0;
        return match(place, pattern, 0);
    }

private:
    struct Capture {
        std::size_t start = 0;
        std::size_t end = kNone;
        bool is_open = true;
    };

    /// Passes for a match, which ends all backtracking.
    std::size_t give_up() {
        is_over_ = true;
        return text_.size();
    }

    bool accepts(std::size_t place, std::string_view item) {
        steps_ += static_cast<double>(item.size());
        return steps_ <= budget_ && place < text_.size() &&
               in_item(static_cast<unsigned char>(text_[place]), item);
    }

    std::size_t match(std::size_t place, std::string_view pattern, int depth) {
        while (place != kNone && !is_over_) {
            if (++steps_ > budget_ || depth > kMaxDepth) return give_up();
            if (pattern.empty()) break;
            if (pattern == "$") return place == text_.size() ? place : kNone;
            if (pattern[0] == '(') return open(place, pattern.substr(1), depth);
            if (pattern[0] == ')') return close(place, pattern.substr(1), depth);
            const std::string_view item = first_item(pattern);
            if (item.empty()) return give_up();
            pattern.remove_prefix(item.size());
            if (item == "%b") {
                place = balanced(place, pattern);
            } else if (item == "%f") {
                place = frontier(place, pattern);
            } else if (item[0] == '%' && item[1] >= '0' && item[1] <= '9') {
                place = again(place, static_cast<std::size_t>(item[1] - '1'));
            } else if (pattern.empty() || std::string_view("?*+-").find(pattern[0]) == kNone) {
                place = accepts(place, item) ? place + 1 : kNone;
            } else if (pattern[0] == '-' && accepts(place, item)) {
                return shortest(place, item, pattern.substr(1), depth);
            } else {
                const std::size_t end = longest(place, item, pattern[0], pattern.substr(1), depth);
                if (end != kNone || pattern[0] == '+') return end;
                pattern.remove_prefix(1);
            }
        }
        return place;
    }

    std::size_t shortest(std::size_t place, std::string_view item, std::string_view rest, int depth) {
        std::size_t end = match(place, rest, depth + 1);
        while (end == kNone && accepts(place++, item)) end = match(place, rest, depth + 1);
        return end;
    }

    /// Leaves the choice of no repetition to the caller, where it adds no depth.
    std::size_t longest(std::size_t place, std::string_view item, char mark, std::string_view rest,
                        int depth) {
        std::size_t count = 0;
        while ((mark != '?' || count == 0) && accepts(place + count, item)) ++count;
        for (; count > 0; --count) {
            const std::size_t end = match(place + count, rest, depth + 1);
            if (end != kNone) return end;
        }
        return kNone;
    }

    std::size_t open(std::size_t place, std::string_view rest, int depth) {
        if (count_ == kMaxCaptures) return give_up();
        const bool is_position = rest.starts_with(')');
        captures_[count_++] = {place, kNone, !is_position};
        const std::size_t end = match(place, rest.substr(is_position ? 1 : 0), depth + 1);
        --count_;
        return end;
    }

    std::size_t close(std::size_t place, std::string_view rest, int depth) {
        std::size_t index = count_;
        while (index > 0 && !captures_[index - 1].is_open) --index;
        if (index == 0) return give_up();
        Capture& capture = captures_[index - 1];
        capture = {capture.start, place, false};
        const std::size_t end = match(place, rest, depth + 1);
        capture.is_open = true;
        return end;
    }

    std::size_t again(std::size_t place, std::size_t index) {
        if (index >= count_ || captures_[index].is_open) return give_up();
        const Capture& capture = captures_[index];
        if (capture.end == kNone) return kNone;
        const std::string_view earlier = text_.substr(capture.start, capture.end - capture.start);
        steps_ += static_cast<double>(earlier.size()) / 16;
        return text_.substr(place).starts_with(earlier) ? place + earlier.size() : kNone;
    }

    std::size_t balanced(std::size_t place, std::string_view& rest) {
        if (rest.size() < 2) return give_up();
        const char opener = rest[0];
        const char closer = rest[1];
        rest.remove_prefix(2);
        if (!text_.substr(place).starts_with(opener)) return kNone;
        for (std::size_t unclosed = 1; ++place < text_.size(); ++steps_) {
            if (text_[place] == closer) {
                if (--unclosed == 0) return place + 1;
            } else if (text_[place] == opener) {
                ++unclosed;
            }
        }
        return kNone;
    }

    std::size_t frontier(std::size_t place, std::string_view& rest) {
        const std::string_view set = rest.starts_with('[') ? first_item(rest) : "";
        if (set.empty()) return give_up();
        rest.remove_prefix(set.size());
        steps_ += static_cast<double>(set.size());
        const auto holds = [&](std::size_t i) {
            return in_item(i < text_.size() ? static_cast<unsigned char>(text_[i]) : 0, set);
        };
        return !holds(place - 1) && holds(place) ? place : kNone;
    }

    std::string_view text_;
    double budget_;
    double steps_ = 0;
    bool is_over_ = false;
    std::array<Capture, kMaxCaptures> captures_;
    std::size_t count_ = 0;
};

}  // namespace

PatternCost pattern_cost(const PatternSearch& search, double budget) {
    Rehearsal rehearsal(search.text, budget);
    double matches = 0;
    std::size_t last_end = kNone;
    for (std::size_t place = search.start; place <= search.text.size() && !rehearsal.is_over();) {
        const std::size_t end = rehearsal.attempt(place, search.pattern);
        const bool found = end != kNone && end != last_end;
        if (found) ++matches;
        if (search.anchored || (found && !search.finds_all)) break;
        place = found ? last_end = end : place + 1;
    }
    return {rehearsal.steps(), matches};
}

}  // namespace conchordal
