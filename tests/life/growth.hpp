#pragma once

#include <string>
#include <vector>

#include "life/observer.hpp"
#include "support/audio.hpp"

namespace conchordal::test {

/// A scenario's sound and all that happened in it.
struct Growth {
    Audio audio;
    std::vector<LifeEvent> events;

    /// Groups are numbered by the order of their tags.
    [[nodiscard]] std::vector<LifeEvent> of(LifeEvent::Kind kind, std::uint32_t tag = 0) const;
    /// The mono sound between two times in seconds.
    [[nodiscard]] Signal sound(double from, double to) const;
    /// The frequencies of the sines in the last second, lowest first, found in the audio alone.
    [[nodiscard]] std::vector<double> last_pitches(double least_amplitude = 0.02) const;
};

/// Renders a TOML scenario in this process, without the limiter's delay.
Growth grow(const std::string& toml, std::size_t block_frames = 1024, Hz rate = kTestRate);

/// A six-partial drone on 110 Hz that is heard by the voices only.
inline const std::string kHiddenAnchor = R"(
    [[spawn]]
    tag = "anchor"
    freq = 110
    amp = 0.2
    commitment = 1
    audible = false
    body = { type = "harmonic", partials = 6 }
)";

double cents(double from_hz, double to_hz);
double mean(const std::vector<double>& values);
double correlation(const std::vector<double>& x, const std::vector<double>& y);

}  // namespace conchordal::test
