#include "compose/harmony/folded_wells.hpp"

#include "hearing/landscape/harmonicity.hpp"

namespace conchordal {
namespace {

/// With both paths, a minor third is a well too, if a shallow one.
constexpr double kBothPaths = 0.4;
constexpr Cents kPureWidth{18};

}  // namespace

FoldedWells::FoldedWells(const PitchCircle& circle, double contrast) noexcept
    : circle_(circle),
      // A tuning's nearest degree must do for a well that it misses.
      width_(circle.is_continuous() ? kPureWidth : std::clamp(0.22 * circle.step(), Cents{30}, Cents{55})) {
    const auto well_at = [this](Cents interval) -> Well& {
        for (Well& well : wells_) {
            if (circle_.apart(well.interval, interval) < Cents{1}) return well;
        }
        wells_.push_back({circle_.above(Cents{}, interval)});
        return wells_.back();
    };
    well_at(Cents{});
    for (const SiblingWell& sibling : sibling_wells()) {
        well_at(sibling.interval).overtone += sibling.depth;
        well_at(-sibling.interval).undertone += sibling.depth;
    }

    const double unison = wells_[0].overtone;
    deepest_ = deepest_mutual_ = 1e-9;
    for (Well& well : wells_) {
        well.overtone /= unison;
        well.undertone /= unison;
        well.flat = std::pow(std::lerp(well.overtone, well.undertone, kBothPaths), contrast);
        if (circle_.same(well.interval, Cents{})) continue;
        deepest_ = std::max(deepest_, well.overtone);
        const double both = std::sqrt(well.overtone * well.undertone);
        if (both <= deepest_mutual_ || well.overtone < well.undertone) continue;
        deepest_mutual_ = both;
        fifth_ = circle_.snap(circle_.home() + well.interval) - circle_.home();
    }
}

double FoldedWells::within(const Well& well, Cents interval) const noexcept {
    const double z = circle_.offset(well.interval, interval) / width_;
    return std::abs(z) > 2.2 ? 0 : std::exp(-z * z * z * z / 2);
}

double FoldedWells::depth(Cents interval, double mirror) const noexcept {
    double found = 0;
    for (const Well& well : all().subspan(1))
        found = std::max(found, within(well, interval) * std::lerp(well.overtone, well.undertone, mirror));
    return found / deepest_;
}

double FoldedWells::mutual(Cents interval) const noexcept {
    double found = 0;
    for (const Well& well : all().subspan(1))
        found = std::max(found, within(well, interval) * std::sqrt(well.overtone * well.undertone));
    return found / deepest_mutual_;
}

double FoldedWells::suits(Cents interval) const noexcept {
    double found = 0;
    for (const Well& well : wells_) found = std::max(found, within(well, interval) * well.flat);
    return found;
}

double FoldedWells::fit(Pitch pitch, std::span<const Pitch> tones) const noexcept {
    double sum = 0;
    for (const Pitch tone : tones) sum += suits(pitch - tone);
    return tones.empty() ? 0 : sum / static_cast<double>(tones.size());
}

}  // namespace conchordal
