#pragma once

#include "accompany/harmoniser.hpp"
#include "accompany/harmony_predictor.hpp"
#include "accompany/input_classifier.hpp"
#include "accompany/song_ear.hpp"
#include "compose/cue.hpp"
#include "compose/tune.hpp"

namespace conchordal::growth {

/// Takes the harmony of a song, slot by slot. The voices settle on the tones that they hear most surely
/// and that suit each other; there is no list of chords.
class Follower {
public:
    struct Situation {
        Seconds time;
        Seconds beat;
        Metre metre;
        Slot slot = 0;  ///< Within the bar.
        bool has_beat = false;
        const TuneWish* tune = nullptr;  ///< If there is a melody.
    };

    Follower(const SongEar& ear, std::int64_t seed) noexcept;

    /// Listens afresh to what the input is. Once in a beat is enough.
    InputKind classify(Seconds time, bool has_beat) noexcept;
    [[nodiscard]] InputKind kind() const noexcept { return classifier_.kind(); }
    /// Whether the input sounds a minor third over `home`, or a major one; nothing if it has neither.
    [[nodiscard]] std::optional<bool> sounds_minor(Pitch home, Seconds time) const noexcept;

    Cue step(const Situation& situation) noexcept;
    /// Between slots, with no future to hear: puts a wrong guess right as soon as it can be told, if the song
    /// changes chord too often to wait for the grid. Says whether the chord of the last cue has changed.
    bool correct() noexcept;

private:
    using Classes = std::array<float, 12>;

    /// Pitch classes from C.
    struct Harmony {
        FixedVector<int, 3> tones;
        int bass = 0;
    };

    [[nodiscard]] Harmony settle(const ChromaFrame& heard) const noexcept;
    [[nodiscard]] double worth(const Harmony& harmony, const ChromaFrame& heard) const noexcept;
    [[nodiscard]] Chord chord_of(const Harmony& harmony) const noexcept;
    [[nodiscard]] Pitch tone_of(int pitch_class) const noexcept;
    [[nodiscard]] bool hears_ahead(const Situation& situation) const noexcept;
    [[nodiscard]] ChromaFrame expect(const Situation& situation) noexcept;
    [[nodiscard]] ChromaFrame harmonise(Seconds time, const Situation& situation) const noexcept;
    [[nodiscard]] ChromaFrame newest() const noexcept;
    [[nodiscard]] ChromaFrame safest_of(ChromaFrame guess) const noexcept;
    [[nodiscard]] double inertia_at(const Situation& situation) const noexcept;
    bool change_chord(const ChromaFrame& heard, double inertia) noexcept;
    void begin_bar(const Situation& situation) noexcept;
    void learn_key(const Situation& situation) noexcept;
    void find_gap(const Situation& situation) noexcept;

    const SongEar& ear_;
    InputClassifier classifier_;
    Random random_;
    std::array<double, 12> suits_{};  // by the interval in semitones

    Harmoniser harmoniser_;
    HarmonyPredictor predictor_;
    bool is_guessing_ = false;
    Seconds next_correction_;
    Harmony harmony_;
    Chord chord_;
    Key key_;
    Classes tone_trace_{};
    Classes bass_trace_{};
    double tension_ = 0.5;
    double usual_loudness_ = 0;
    int bars_ = 0;

    Phrase fill_;  // what the melody plays in a gap
    Phrase first_fill_;
    Slot fill_slot_ = 0;
    TuneNote note_;
};

}  // namespace conchordal::growth
