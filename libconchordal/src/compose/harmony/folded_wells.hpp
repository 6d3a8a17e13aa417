#pragma once

#include <span>

#include "core/fixed_vector.hpp"
#include "music/pitch_circle.hpp"

namespace conchordal {

/// The wells that one tone leaves in the landscape, folded into one octave.
class FoldedWells {
public:
    struct Well {
        Cents interval;
        double overtone = 0;   ///< The depth on that path of the sibling projection; 1 at the unison.
        double undertone = 0;  ///< The same on its mirror image.
        double flat = 0;       ///< Both together, raised to the contrast.
    };

    FoldedWells() = default;
    FoldedWells(const PitchCircle& circle, double contrast) noexcept;

    /// The unison comes first.
    [[nodiscard]] std::span<const Well> all() const noexcept { return {wells_.begin(), wells_.end()}; }

    /// The depth at `interval` above a tone, against the deepest well but the unison, which is left out.
    [[nodiscard]] double depth(Cents interval, double mirror) const noexcept;
    /// The same for wells that lie on both paths, where each of two tones invites the other.
    [[nodiscard]] double mutual(Cents interval) const noexcept;
    /// The deepest such well, in the direction of the overtones. In the octave it is the fifth.
    [[nodiscard]] Cents fifth() const noexcept { return fifth_; }

    /// The flattened well at `interval`: near 1 in any well, and 0 between them.
    [[nodiscard]] double suits(Cents interval) const noexcept;
    /// Its mean over `tones`. A pitch that suits all of them beats one that suits one very well.
    [[nodiscard]] double fit(Pitch pitch, std::span<const Pitch> tones) const noexcept;

private:
    /// How far `interval` lies within a well, from 0 to 1.
    [[nodiscard]] double within(const Well& well, Cents interval) const noexcept;

    PitchCircle circle_;
    FixedVector<Well, 48> wells_;
    Cents width_;
    Cents fifth_;
    double deepest_ = 1;
    double deepest_mutual_ = 1;
};

}  // namespace conchordal
