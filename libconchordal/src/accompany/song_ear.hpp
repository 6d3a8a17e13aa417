#pragma once

#include <array>
#include <optional>
#include <vector>

#include "compose/home_finder.hpp"
#include "compose/settings.hpp"
#include "hearing/beats/beat_tracker.hpp"
#include "hearing/beats/steady_beat.hpp"
#include "hearing/harmony/chroma_tracker.hpp"
#include "hearing/levels/levels.hpp"
#include "hearing/pitch/melody_tracker.hpp"

namespace conchordal {

/// What the voices know of `--input`: its last stretch, and as much of its future as has been read.
/// Times count from its start. A stretch that has not been heard yet is answered by the newest one.
class SongEar {
public:
    /// The mean of a stretch. Powers are mean squares.
    struct Stretch {
        ChromaFrame chroma;
        double change = 0;   ///< How much its tones vary, from 0 to about 1.
        double audible = 0;  ///< The seconds of it that are not silent.
        double power = 0;
        double peak_power = 0;   ///< Of its loudest tenth of a second.
        double voice_power = 0;  ///< In the range in which tunes are sung.
        double loudness = 0;     ///< As a power, after ITU-R BS.1770, without its silences.
    };

    SongEar(Hz rate, std::size_t hop_frames);

    /// `stereo` is interleaved, and has the frames of `mono`.
    void hear(std::span<const float> mono, std::span<const float> stereo) noexcept;
    /// Beats that are known beforehand, as those of a MIDI file. They replace the ones that are heard.
    void set_beats(std::span<const Beat> beats) { known_beats_.assign(beats.begin(), beats.end()); }

    [[nodiscard]] Seconds heard() const noexcept { return to_seconds(frames_, rate_); }
    /// Heard beats keep one metrical level through a song, and their count seldom changes.
    [[nodiscard]] std::optional<Beat> beat_after(Seconds time) const noexcept;
    [[nodiscard]] Stretch between(Seconds from, Seconds to) const noexcept;
    /// What one voice alone sings or plays, without any guess at the future.
    [[nodiscard]] MelodyTracker::Stretch melody_between(Seconds from, Seconds to) const noexcept {
        return melody_.between(from, to, tuning_);
    }
    /// It goes on past a quarter tone and never jumps, so a pitch keeps its class for the whole song.
    [[nodiscard]] Cents tuning() const noexcept { return tuning_; }
    /// The pitch of the input's first seconds, if that was steady.
    [[nodiscard]] std::optional<Hz> first_pitch() const noexcept { return home_finder_.pitch(); }
    [[nodiscard]] bool holds_first_pitch() const noexcept { return home_finder_.is_held(); }

private:
    static constexpr std::size_t kKept = 320;  // steps of ChromaTracker::kHop

    struct Level {
        float power = 0;
        float voice_power = 0;
        float loudness = 0;
    };

    void add_chroma(Stretch& stretch, Seconds from, Seconds to) const noexcept;
    void add_levels(Stretch& stretch, Seconds from, Seconds to) const noexcept;

    Hz rate_;
    FrameCount frames_ = 0;
    BeatTracker beats_;
    SteadyBeat steady_beats_;
    std::vector<Beat> known_beats_;
    ChromaTracker chroma_;
    MelodyTracker melody_;
    Cents tuning_;
    LoudnessMeter loudness_;
    HomeFinder home_finder_;
    std::vector<float> hop_;
    std::size_t hop_filled_ = 0;

    std::array<ChromaFrame, kKept> chromas_{};
    std::int64_t chroma_count_ = 0;
    std::array<Level, kKept> levels_{};
    std::int64_t level_count_ = 0;
    Level sums_;
    std::size_t summed_ = 0;
    float low_share_;  // of two one-pole filters, whose difference is the range of voices
    float high_share_;
    std::array<float, 2> under_low_{};
    float under_high_ = 0;
};

}  // namespace conchordal
