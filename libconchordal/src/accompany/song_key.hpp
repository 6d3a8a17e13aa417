#pragma once

#include "accompany/harmoniser.hpp"
#include "accompany/song_ear.hpp"

namespace conchordal {

/// The key of a song, bar by bar. It drifts slowly to a neighbouring key, and jumps to a distant one at the
/// bar where that begins.
class SongKey {
public:
    /// The ear outlives it.
    explicit SongKey(const SongEar& ear) noexcept : ear_(ear) {}

    /// Takes the bar that begins at `time`. Says whether the key jumps there.
    bool hear_bar(Seconds time, Seconds bar) noexcept;
    /// Whether the song leaves the present key at this bar line, and keeps to another for as far as is heard.
    [[nodiscard]] bool changes_at(Seconds time, Seconds bar) const noexcept;
    [[nodiscard]] Key key() const noexcept { return finder_.key(); }

private:
    [[nodiscard]] Harmoniser::Sung tones_between(Seconds from, Seconds to) const noexcept;
    /// The next seconds, or the last ones if those cannot be heard yet.
    [[nodiscard]] Harmoniser::Sung tones_from(Seconds time) const noexcept;

    const SongEar& ear_;
    Harmoniser finder_;
    Harmoniser::Sung trace_{};
    bool has_key_ = false;
};

}  // namespace conchordal
