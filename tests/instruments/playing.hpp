#pragma once

#include <memory>
#include <string>

#include "life/observer.hpp"
#include "piece/formats/scenario_file.hpp"
#include "support/audio.hpp"

namespace conchordal::test {

/// A scenario of one `[[spawn]]` with these lines of TOML.
Scenario scenario_of(const std::string& group);

/// The frequency of a MIDI key.
Hz key_pitch(double key);

/// The body of a group, played as a role plays it.
class Player {
public:
    explicit Player(const std::string& group, Hz rate = kTestRate, std::uint64_t seed = 1);

    /// An `accent` of 0 goes on with the note before. Returns what this call adds to `sound`.
    Signal play(Hz pitch, Seconds length, float accent = 0.8F);

    [[nodiscard]] Body& body() { return *body_; }
    [[nodiscard]] const Signal& sound() const { return sound_; }

private:
    Scenario scenario_;
    Hz rate_;
    Random random_;
    OscillatorBank oscillators_;
    std::unique_ptr<Body> body_;
    Signal sound_;
};

/// A whole piece: its left channel, and where the last voice born was at each onset and at the end.
struct Rendering {
    Signal sound;
    std::vector<Hz> pitches;
};
Rendering render_group(const std::string& group, Seconds length);

/// The power between two frequencies, against all of it.
Decibels share_between(Samples sound, Hz low, Hz high, Hz rate = kTestRate);
/// The mean frequency by power.
Hz centroid(Samples sound);
/// In LUFS, ungated, of `sound` at 48 kHz in both channels.
double loudness(Samples sound);

}  // namespace conchordal::test
