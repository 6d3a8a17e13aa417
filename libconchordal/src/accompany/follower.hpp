#pragma once

#include "accompany/beat_clock.hpp"
#include "accompany/harmoniser.hpp"
#include "accompany/harmony_predictor.hpp"
#include "accompany/input_classifier.hpp"
#include "accompany/song_ear.hpp"
#include "accompany/song_key.hpp"
#include "compose/bar_plan.hpp"
#include "compose/harmony/folded_wells.hpp"

namespace conchordal {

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
        const Player* melody = nullptr;  ///< If the band has one.

        [[nodiscard]] BeatTime place() const noexcept { return BeatTime::of(slot, kBeat); }
        [[nodiscard]] Seconds bar() const noexcept { return metre.beats() * beat; }
    };

    /// The ears and the style outlive it. It is large, and belongs on the heap.
    Follower(const SongEar& ear, const SpeechEar& speech, const Style& style, std::int64_t seed) noexcept;

    /// Listens afresh to what the input is. Once in a beat is enough.
    InputKind classify(Seconds time, bool has_beat) noexcept;
    [[nodiscard]] InputKind kind() const noexcept { return classifier_.kind(); }
    [[nodiscard]] const SpeechEar& speech() const noexcept { return speech_; }
    /// Whether the input sounds a minor third over `home`, or a major one; nothing if it has neither.
    [[nodiscard]] std::optional<bool> sounds_minor(Pitch home, Seconds time) const noexcept;

    /// Takes the next slot, which may be the first of a bar that the band plays. Says whether the chord
    /// changes.
    bool step(const Situation& situation, bool begins_bar) noexcept;
    /// The present bar, as far as it is known: its last chord holds to its end.
    [[nodiscard]] BarPlan& bar() noexcept { return bar_; }
    /// By how loud the song is against its usual level.
    [[nodiscard]] double tension() const noexcept { return tension_; }
    /// Between slots, with no future to hear: puts a wrong guess right as soon as it can be told, if the song
    /// changes chord too often to wait for the grid. Says whether the chord changes at `place`.
    bool correct(BeatTime place) noexcept;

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
    [[nodiscard]] bool ends_section(const Situation& situation) const noexcept;
    [[nodiscard]] bool rests(Seconds time) const noexcept;
    [[nodiscard]] bool may_change(const Situation& situation) const noexcept;
    bool write_chord(BeatTime place) noexcept;
    [[nodiscard]] bool hears_ahead(const Situation& situation) const noexcept;
    [[nodiscard]] ChromaFrame expect(const Situation& situation) noexcept;
    [[nodiscard]] ChromaFrame harmonise(Seconds time, const Situation& situation) const noexcept;
    [[nodiscard]] ChromaFrame newest() const noexcept;
    [[nodiscard]] ChromaFrame safest_of(ChromaFrame guess) const noexcept;
    [[nodiscard]] double inertia_at(const Situation& situation) const noexcept;
    bool change_chord(const ChromaFrame& heard, double inertia) noexcept;
    void begin_bar(const Situation& situation) noexcept;
    void take_key() noexcept;
    void find_gap(const Situation& situation) noexcept;

    const SongEar& ear_;
    const SpeechEar& speech_;
    const Style& style_;
    Character character_;
    InputClassifier classifier_;
    FoldedWells wells_;
    Random random_;
    std::array<double, 12> suits_{};  // by the interval in semitones

    Harmoniser harmoniser_;
    HarmonyPredictor predictor_;
    bool is_guessing_ = false;
    Seconds next_correction_;
    Harmony harmony_;
    SongKey song_key_;      // for a song that has chords of its own
    int tuning_turns_ = 0;  // the whole semitones in the ear's tuning
    double tension_ = 0.5;
    double usual_loudness_ = 0;
    bool is_bar_whole_ = false;  // the song has sounded from its downbeat
    int sections_ = 0;
    BarPlan bar_;

    Passage fill_;  // what the melody plays in a gap
    Passage first_fill_;
    int fill_bar_ = 0;  // the next
};

}  // namespace conchordal
