#pragma once

#include <cstdint>
#include <vector>

#include "music/beat.hpp"
#include "music/metre.hpp"

namespace conchordal {

/// Turns the ticks of a MIDI file that is read into time, and into beats.
class TickClock {
public:
    struct Tempo {
        double tick = 0;
        Seconds quarter;
    };
    struct Signature {
        double tick = 0;
        Metre metre;
    };

    TickClock() = default;
    /// `division` is the header's: ticks in a quarter note, or with the top bit set an SMPTE rate.
    /// `tempos` may come in any order.
    TickClock(std::uint32_t division, std::vector<Tempo> tempos);

    [[nodiscard]] Seconds time_of(double tick) const noexcept;
    /// Those before the tick `end`; none in SMPTE time. Each time signature starts a bar, unless it only
    /// repeats the one before.
    [[nodiscard]] std::vector<Beat> beats(std::vector<Signature> signatures, double end) const;

private:
    struct Span {
        double tick = 0;
        Seconds time;
        Seconds per_tick;
    };

    std::vector<Span> spans_;
    double ticks_per_quarter_ = 0;  // 0 for SMPTE time
};

}  // namespace conchordal
