#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "music/text_cursor.hpp"
#include "score/notation.hpp"

namespace conchordal {

/// Cuts a text into bars, and words the errors in them. A bar line may open and close the text, and
/// two count as one if they touch or a line ends between them.
class BarScanner {
public:
    /// What is repeated is read again, so even white space has its price.
    static constexpr std::size_t kBytesPerSign = 32;

    BarScanner(const NotationText& text, SignBudget& budget);

    /// The next bar, without the white space around it. It is never empty.
    std::optional<std::string_view> next();
    /// Reads "2", "0.75" or "1/3", which is part of the text.
    [[nodiscard]] BeatTime length_of(std::string_view beats) const;
    /// Refuses the present bar unless it is as long as `metre` says.
    void check_length(BeatTime length, Metre metre) const;
    void spend(std::size_t signs) const;

    /// `at` is the part of the text that is at fault.
    [[noreturn]] void refuse(std::string_view at, std::string_view reason) const;

private:
    const NotationText& text_;
    SignBudget& budget_;
    TextCursor cursor_;
    std::string_view bar_;
    int number_ = 0;
};

/// As `length_of` reads it: a decimal for a whole number of quarters, and else a fraction.
std::string beats_text(BeatTime length);

}  // namespace conchordal
