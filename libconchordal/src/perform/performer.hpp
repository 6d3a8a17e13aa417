#pragma once

#include <vector>

#include "life/population.hpp"
#include "perform/intonation.hpp"

namespace conchordal {

/// Where a fraction of a beat falls when the second half of each is late by `swing`.
double swung(double beats, double swing) noexcept;

/// How much longer than usual each beat of a bar is.
using BeatStretches = std::array<double, kMostBeatsInBar>;

/// Turns the notes of bars into those of voices, with timing, accents, intonation and articulation.
class Performer {
public:
    /// A note may come this much early or late, so it must be given this long before it is due.
    static constexpr Seconds kMostJitter{0.009};

    /// The notes of a bar that are to be played, and how the clock stands.
    struct Window {
        const Bar& bar;
        const BarIntonation& intonation;
        const ForeignTones& foreign;
        BeatTime from;
        BeatTime to;
        Seconds time;  ///< Of `from`.
        Seconds beat;
        const BeatStretches& stretches;
        double swing = 0;
        bool is_hit = false;                ///< The downbeat is.
        std::optional<Seconds> ring_until;  ///< For the notes that last to the end of the piece.
    };

    /// Plays the groups with roles, in their order.
    Performer(Population& population, std::uint64_t seed);

    /// Replaces whatever it was given for that time before.
    void schedule(const Window& window, const Habitat& habitat) noexcept;
    /// Starts the notes that are due in the habitat's present tick.
    void play(Habitat& habitat) noexcept;
    /// Has silent voices go along with the harmony, so that they are never out of it when they are looked
    /// for.
    void move_resting(const Window& window, Habitat& habitat) noexcept;

private:
    struct Scheduled {
        TickCount due = 0;
        std::size_t voice = 0;
        PlayedNote note;
    };

    struct VoiceUse {
        Pitch pitch;
        Seconds free_from;
    };

    struct Part {
        Group* group = nullptr;
        FixedVector<Scheduled, kMostNotesInBar> scheduled;
        std::array<VoiceUse, kMaxRoleVoices> voices{};
    };

    void schedule_chord(std::size_t index, std::span<const Note> notes, const Window& window,
                        const Habitat& habitat) noexcept;
    [[nodiscard]] static std::size_t choose_voice(const Part& part, std::span<const Note> notes,
                                                  std::size_t number, Seconds time) noexcept;

    Population& population_;
    std::uint64_t seed_;
    std::vector<Part> parts_;
};

}  // namespace conchordal
