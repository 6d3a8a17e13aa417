#pragma once

#include <span>
#include <vector>

#include "dsp/network/frame_ring.hpp"
#include "dsp/network/layer.hpp"
#include "hearing/pitch/network/features.hpp"

namespace conchordal {

/// The keys that can be notes: A0 to C8.
inline constexpr int kLowestPianoKey = 21;
inline constexpr std::size_t kPianoKeys = 88;

/// For each key, the log odds at one tick.
struct KeyOdds {
    std::span<const float> sounds;
    std::span<const float> starts;
};

/// A small trained network that tells which keys sound and which start. All keys share its weights.
/// The first layer reads the features at a key's harmonics, and at those of the lower notes that it
/// could be a harmonic of. The others are convolutions over time.
/// scripts/training/note_network.py is the same network, for training.
class NoteNetwork {
public:
    /// It starts as after a long silence.
    NoteNetwork();

    /// The ticks by which the odds are older than the features.
    [[nodiscard]] int lag() const noexcept { return lag_; }
    /// Centres the keys on an instrument tuned that far from A440, at most a semitone, to the nearest bin.
    void set_tuning(Cents tuning) noexcept;
    /// The result is valid until the next call.
    KeyOdds hear(const NoteFeatures::Planes& planes) noexcept;

private:
    /// One input of the first layer: a plane of `NoteFeatures`, so many bins above the key.
    struct Tap {
        std::size_t plane = 0;
        int bins = 0;
    };
    struct Stage {
        Layer layer;
        FrameRing results;  // the ticks that the next layer needs, with a row for each output
    };

    void spread(const NoteFeatures::Planes& planes) noexcept;
    void apply(std::size_t index) noexcept;

    std::vector<Tap> taps_;
    std::vector<Stage> stages_;
    /// Each plane as three rows of every third bin, between zeros. So a tap is one stretch for all keys.
    std::vector<float> grid_;
    std::vector<const float*> inputs_;
    int shift_ = 0;  // in bins
    int lag_ = 0;
};

}  // namespace conchordal
