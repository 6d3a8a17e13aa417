#include "score/bar_scanner.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/error.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"
#include "system/words.hpp"

namespace conchordal {
namespace {

constexpr double kLongestBeats = 1024;
constexpr std::size_t kLineWidth = 100;

/// In JSON and Lua a text with line ends most often stands on one line.
bool keeps_lines(const Origin& origin) {
    return origin.line > 0 && origin.source && !has_extension(*origin.source, ".json") &&
           !has_extension(*origin.source, ".lua");
}

}  // namespace

std::string SignBudget::refusal() {
    return fmt::format(
        "the sections hold too much: expected at most {} notes, rests, chords and bars, "
        "counting every repeat",
        kMostWrittenSigns);
}

BarScanner::BarScanner(const NotationText& text, SignBudget& budget)
    : text_(text), budget_(budget), cursor_(text.text), bar_(text.text.substr(0, 0)) {
    spend(text.text.size() / kBytesPerSign);
    cursor_.skip_space();
    cursor_.take_any({"||", "|"});
}

std::optional<std::string_view> BarScanner::next() {
    const std::string_view before = cursor_.rest;
    if (!cursor_.skip_space()) return std::nullopt;
    const bool has_new_line = before.substr(0, before.size() - cursor_.rest.size()).find('\n') != before.npos;
    if (has_new_line && cursor_.take_any({"||", "|"}) && !cursor_.skip_space()) return std::nullopt;
    bar_ = cursor_.take_until("|");
    bar_ = bar_.substr(0, bar_.find_last_not_of(TextCursor::kSpace) + 1);
    cursor_.take_any({"||", "|"});
    ++number_;
    if (bar_.empty()) refuse(bar_, "it is empty: write ? for a bar to grow, or % to repeat the last");
    if (number_ > kMostBars) refuse(bar_, fmt::format("too many bars: expected at most {}", kMostBars));
    if (number_ > text_.most_bars)
        refuse(bar_, fmt::format("the section ends with bar {}: raise its `bars`, or write fewer",
                                 text_.most_bars));
    spend(1);
    return bar_;
}

BeatTime BarScanner::length_of(std::string_view beats) const {
    const bool is_plain = beats.find_first_not_of("0123456789./") == beats.npos && !beats.ends_with('.');
    const double number = is_plain ? parse_number(beats).value_or(0) : 0;
    if (number <= 0 || number > kLongestBeats)
        refuse(beats, quoted_word(beats) + " is no length: expected beats, such as 2, 0.5 or 1/3");
    const double ticks = number * BeatTime::kTicksPerBeat;
    const BeatTime length{std::llround(ticks)};
    if (length.ticks == 0 || std::abs(ticks - static_cast<double>(length.ticks)) > 1e-3) {
        refuse(beats, fmt::format("a beat cannot be divided into {}: write a fraction such as 1/3, in "
                                  "halves down to 1/64, thirds, fifths or sevenths",
                                  quoted_word(beats)));
    }
    return length;
}

void BarScanner::check_length(BeatTime length, Metre metre) const {
    if (length == metre.length()) return;
    const bool is_short = length < metre.length();
    refuse(bar_, fmt::format("it has {} beat{}, but a bar of {} has {}{}: {} {}", beats_text(length),
                             length == kOneBeat ? "" : "s", metre.name(), metre.beats(),
                             metre.is_compound() ? " (an eighth is 1/3)" : "",
                             is_short ? "add" : "put in a | or take away",
                             beats_text(is_short ? metre.length() - length : length - metre.length())));
}

void BarScanner::spend(std::size_t signs) const {
    if (!budget_.spend(signs)) refuse(bar_, SignBudget::refusal());
}

void BarScanner::refuse(std::string_view at, std::string_view reason) const {
    Origin origin = text_.origin;
    const std::string_view before =
        text_.text.substr(0, static_cast<std::size_t>(at.data() - text_.text.data()));
    if (keeps_lines(origin)) origin.line += static_cast<int>(std::ranges::count(before, '\n'));
    fail("{}{}, bar {}: {}", origin.prefix(), text_.label, std::max(number_, 1), reason);
}

std::string beats_text(BeatTime length) {
    if ((length * 4).is_on_beat()) return number_text(length.beats());
    const std::int64_t common = std::gcd(length.ticks, BeatTime::kTicksPerBeat);
    return fmt::format("{}/{}", length.ticks / common, BeatTime::kTicksPerBeat / common);
}

std::string join_bars(const std::vector<std::string>& bars) {
    const auto width_of = [&bars](std::size_t first, std::size_t count) {
        std::size_t width = 0;
        for (std::size_t i = first; i < std::min(first + count, bars.size()); ++i)
            width += bars[i].size() + 3;
        return width;
    };
    std::string text;
    for (std::size_t first = 0; first < bars.size();) {
        std::size_t count = 8;
        while (count > 1 && (first % count != 0 || width_of(first, count) > kLineWidth)) count /= 2;
        for (const std::size_t end = std::min(first + count, bars.size()); first < end; ++first)
            text.append(bars[first])
                .append(first + 1 == bars.size() ? ""
                        : first + 1 == end       ? " |\n"
                                                 : " | ");
    }
    return text;
}

}  // namespace conchordal
