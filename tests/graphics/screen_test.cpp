#include "graphics/terminal/screen.hpp"

#include <limits>

#include "core/random.hpp"
#include "graphics/terminal/keys.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using test::contains;

namespace {

constexpr Colour kRed = Colour::hex(0xFF0000);

}  // namespace

TEST_CASE("text on a screen is cut at the edges and cannot command the terminal") {
    Screen screen(8, 2, ColourDepth::none);
    CHECK(screen.text(-2, 0, "a café au lait") == 12);
    screen.text(0, 1, "\x1b[2J\xff漢");
    screen.text(0, 2, "below");
    CHECK(screen.row_text(0) == "café au ");
    CHECK(screen.row_text(1) == "?[2J??  ");
}

TEST_CASE("meters fill in eighths of a cell, and dots join into braille") {
    Screen screen(4, 3, ColourDepth::none);
    screen.bar(0, 0, 4, 0.375, kRed);
    screen.upright_bar(3, 2, 2, 0.75, kRed);
    screen.line(0, 4, 3.5, 4, kRed);
    screen.dot(0, 7, kRed);
    CHECK(screen.row_text(0) == "█▌··");
    CHECK(screen.row_text(1) == "⡉⠉ ▄");
    CHECK(screen.row_text(2) == "   █");
}

TEST_CASE("a screen's colours follow what the terminal takes") {
    const auto encoded = [](ColourDepth depth) {
        Screen screen(1, 1, depth);
        screen.text(0, 0, "x", {kRed});
        return screen.encode_row(0);
    };
    CHECK_THAT(encoded(ColourDepth::full), contains("[38;2;255;0;0mx"));
    CHECK_THAT(encoded(ColourDepth::indexed), contains("[38;5;196mx"));
    CHECK(encoded(ColourDepth::none) == "x\x1b[m");
}

TEST_CASE("lines with wild ends leave every row its width") {
    constexpr double kEnds[] = {0,
                                7.5,
                                -3,
                                40,
                                1e300,
                                -1e18,
                                std::numeric_limits<double>::infinity(),
                                std::numeric_limits<double>::quiet_NaN()};
    Random random(1);
    const auto end = [&] { return kEnds[random.below(std::size(kEnds))]; };
    Screen screen(10, 4, ColourDepth::full);
    for (int i = 0; i < 2000; ++i) screen.line(end(), end(), end(), end(), kRed);
    for (int row = 0; row < screen.rows(); ++row) {
        const std::string text = screen.row_text(row);
        CHECK(std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; }) == 10);
    }
}

TEST_CASE("keys are the same however their bytes are cut") {
    const std::string typed = "a\x1b[A\x1bOD\x1b[15~\r\x1b[1;5Cé\bq";
    for (std::size_t cut = 0; cut <= typed.size(); ++cut) {
        std::string bytes = typed.substr(0, cut);
        std::vector<KeyCode> keys = take_keys(bytes);
        bytes += typed.substr(cut);
        for (const KeyCode key : take_keys(bytes)) keys.push_back(key);
        CHECK(keys == std::vector<KeyCode>{'a', kKeyUp, kKeyLeft, kKeyEnter, kKeyRight, kKeyBackspace, 'q'});
        CHECK(bytes.empty());
    }
}
