#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>

#include "dsp/sliding_frame.hpp"
#include "hearing/harmony/harmony_network.hpp"
#include "hearing/harmony/tuning_tracker.hpp"

namespace conchordal {

/// The harmony of one moment. Pitch classes count from C, at the music's own tuning.
struct ChromaFrame {
    Seconds time;  ///< Of its centre.
    /// From 0 to 1: how surely each class is a tone of the harmony, and not an overtone, a drum or a
    /// passing note.
    std::array<float, 12> tones{};
    /// How surely each is the bass. Together they come to `tonality`.
    std::array<float, 12> bass{};
    /// From 0 to 1: low for speech, noise and drums alone, and 0 for silence.
    float tonality = 0;
    Cents tuning;  ///< At which its classes were told apart.

    /// The same pitches, in the classes of a tuning that may lie whole semitones away.
    [[nodiscard]] ChromaFrame renamed(Cents other) const noexcept;
};

/// From mono samples to ten frames of harmony a second. Frame n is centred n hops into the audio.
/// The frames do not depend on how the samples are cut. After construction nothing allocates or throws.
class ChromaTracker {
public:
    static constexpr Seconds kHop{0.1};
    /// From the centre of `newest()`, and of a final frame, to the sample that completes it.
    static constexpr Seconds kPromptDelay = SemitoneSpectrum::kWindow / 2;
    static constexpr Seconds kDelay = kPromptDelay + HarmonyNetwork::kLag * kHop;

    /// With `tuning`, which is held within a semitone, the classes follow that and not the music.
    explicit ChromaTracker(Hz rate, std::optional<Cents> tuning = std::nullopt);

    /// Calls `take(const ChromaFrame&)` for each frame that these samples complete.
    template <class Take>
    void hear(std::span<const float> mono, Take&& take) {
        while (!mono.empty()) {
            const std::size_t count = std::min(mono.size(), samples_wanted());
            if (push(mono.first(count))) take(frame_);
            mono = mono.subspan(count);
        }
    }
    /// Gives the remaining frames that lie within the audio, with silence after it. Call it last.
    template <class Take>
    void finish(Take&& take) {
        static constexpr std::array<float, 256> kSilence{};
        const Seconds end = to_seconds(position_, rate_);
        while (centre_of(std::max<std::int64_t>(next_ - HarmonyNetwork::kLag, 0)) < end) {
            if (push(std::span(kSilence).first(std::min(kSilence.size(), samples_wanted())))) take(frame_);
        }
    }

    /// An early guess, for a listener that cannot wait. It aims at the end of its window, not the centre.
    [[nodiscard]] const ChromaFrame& newest() const noexcept { return newest_; }
    /// See `TuningTracker`.
    void forget_concert_pitch() noexcept { tuning_.forget_concert_pitch(); }
    /// The music's present offset from A440, which the classes follow. See `TuningTracker::recent`.
    [[nodiscard]] Cents tuning() const noexcept { return fixed_.value_or(tuning_.recent()); }
    /// The mean of all that was heard, if that had any pitch.
    [[nodiscard]] std::optional<Cents> overall_tuning() const noexcept {
        return fixed_ ? fixed_ : tuning_.overall();
    }
    /// Within `take`, its other outputs belong to the frame that is given.
    [[nodiscard]] const HarmonyNetwork& network() const noexcept { return network_; }

private:
    static Seconds centre_of(std::int64_t frame) noexcept { return static_cast<double>(frame) * kHop; }
    /// Until the next window is full; at least 1.
    [[nodiscard]] std::size_t samples_wanted() const noexcept;
    /// Takes at most `samples_wanted()`, and says whether `frame_` is new.
    bool push(std::span<const float> samples) noexcept;
    /// `first` is the output for the tones, which those for the bass and the tonality follow.
    void read_frame(std::int64_t index, std::size_t first, ChromaFrame& frame) const noexcept;

    Hz rate_;
    std::optional<Cents> fixed_;
    SemitoneSpectrum spectrum_;
    SlidingFrame samples_;
    TuningTracker tuning_;
    HarmonyNetwork network_;
    FrameCount position_ = 0;
    std::int64_t next_ = 0;      // the window that is being filled
    std::uint32_t audible_ = 0;  // a bit for each of the last windows, the newest lowest
    std::array<Cents, HarmonyNetwork::kLag + 1> tunings_{};  // of the last windows, as a ring
    ChromaFrame frame_;
    ChromaFrame newest_;
};

}  // namespace conchordal
