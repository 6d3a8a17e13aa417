#pragma once

#include <span>
#include <vector>

#include "hearing/landscape/landscape.hpp"
#include "instruments/body.hpp"
#include "life/trail.hpp"

namespace conchordal {

/// The landscape as one voice judges it: without its own sound, which would otherwise be the best
/// place there is. Values are relative to the deepest well, so that they mean the same in a duet
/// as in a crowd. The voices take turns with one Senses.
class Senses {
public:
    explicit Senses(const Log2Space& space);

    /// `frame` must stay as it is until the next call.
    void face(const LandscapeFrame& frame) noexcept;
    /// The same for another landscape of the same hop.
    void turn_to(const LandscapeFrame& frame) noexcept {
        if (&frame != frame_) face(frame);
    }
    [[nodiscard]] const LandscapeFrame& frame() const noexcept { return *frame_; }

    /// Judges from now on for a voice that left this trail.
    void leave_out(const Trail& trail, std::span<const BodyPartial> body) noexcept;
    /// Judges from now on for a voice that has made no sound yet.
    void leave_out_nothing() noexcept;

    /// Consonance from bin `first` to bin `last`. The result is indexed by bin.
    std::span<const float> look(std::size_t first, std::size_t last) noexcept;
    /// The consonance of a whole body at `place`: the mean over its lowest partials, by their power.
    [[nodiscard]] float taste(double place, std::span<const BodyPartial> body) const noexcept;

private:
    /// The part of a heard partial that is the voice's own.
    struct Claim {
        float bin;
        float weight;
    };

    void index_partials() noexcept;
    /// Both return the voice's share of the loudness.
    float claim_lines(const Trail& trail, std::span<const BodyPartial> body) noexcept;
    float claim_bands(const Trail& trail, std::span<const BodyPartial> body) noexcept;
    [[nodiscard]] std::size_t first_partial(std::size_t bin) const noexcept;
    [[nodiscard]] std::size_t to_bin(float place) const noexcept;
    [[nodiscard]] float consonance(std::size_t bin) const noexcept;
    void rescale(float own_share) noexcept;

    Log2Space space_;
    Harmonicity harmonicity_;
    Roughness roughness_;
    std::vector<float> blur_;  // per bin: how far from a tone, in bins, its peak may be found
    std::vector<std::uint32_t> first_partial_;  // per bin: the first heard partial at or above it
    const LandscapeFrame* frame_ = nullptr;
    bool indexed_ = false;
    int uses_ = 0;  // of this frame
    std::vector<Claim> claims_;
    std::vector<float> own_amplitudes_;  // per heard partial
    float scale_ = 0;
    std::vector<float> view_;
};

}  // namespace conchordal
