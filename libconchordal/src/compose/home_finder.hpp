#pragma once

#include <optional>
#include <vector>

#include "hearing/landscape/partials.hpp"
#include "hearing/landscape/spectrum.hpp"

namespace conchordal {

/// Finds the pitch of whatever sounds first. It hears lower and longer than the landscape does, in
/// windows of a third of a second, and takes the pitch that most of them hold.
class HomeFinder {
public:
    HomeFinder(Hz rate, std::size_t hop_frames, int windows);

    /// Takes a hop of mono samples. Does nothing once `is_done`.
    void hear(std::span<const float> hop) noexcept;

    /// Whether it has heard enough sound.
    [[nodiscard]] bool is_done() const noexcept;
    /// Nothing unless half of the windows had one steady pitch.
    [[nodiscard]] std::optional<Hz> pitch() const noexcept {
        return 2 * windows_with_ >= windows_ ? pitch_ : std::nullopt;
    }
    /// Whether nearly all windows have had that pitch since it began.
    [[nodiscard]] bool is_held() const noexcept;

private:
    void end_window() noexcept;

    Log2Space space_;
    Seconds hop_;
    Spectrum spectrum_;
    PartialFinder finder_;
    Seconds heard_;
    std::vector<double> estimates_;  // in Hz, one for each hop of this window
    int most_windows_;
    int windows_ = 0;
    int windows_before_ = 0;  // the first with `pitch_`
    int windows_with_ = 0;    // `pitch_`
    int lead_ = 0;            // of those over the ones with another pitch
    std::optional<Hz> pitch_;
};

}  // namespace conchordal
