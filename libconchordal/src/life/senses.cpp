#include "life/senses.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

/// A voice overrates its own sound a little. What it failed to claim would hold it in place.
constexpr float kClaimMargin = 1.15F;
/// Of the sound that has left the window, at most this much is still in the smoothing.
constexpr float kLingering = 0.4F;
/// Lest a lone voice chase its own residue, the rest is never magnified beyond the first of these
/// shares, and below that it fades to nothing at the second.
constexpr float kLeastRest = 0.2F;
constexpr float kResidue = 0.06F;
/// Tremolo and quick notes put sidebands up to this strong some hertz from a partial, which in the
/// bass is as much as a tone.
constexpr float kSideband = 0.15F;
constexpr float kSidebandBlurs = 3;
constexpr float kLeastClaim = 0.1F;
constexpr std::size_t kTastedPartials = 4;

}  // namespace

Senses::Senses(const Log2Space& space)
    : space_(space),
      harmonicity_(space),
      roughness_(space),
      first_partial_(space.size()),
      view_(space.size()) {
    for (std::size_t bin = 0; bin < space.size(); ++bin) {
        const Hz centre = space.hz(static_cast<double>(bin));
        const Hz resolution{1 / hearing_window(centre).value};
        blur_.push_back(static_cast<float>(std::max(1.0, space.bins(interval(centre, centre + resolution)))));
    }
    claims_.reserve(space.size() / 2 + 1);
    own_amplitudes_.reserve(space.size() / 2 + 1);
}

void Senses::face(const LandscapeFrame& frame) noexcept {
    frame_ = &frame;
    indexed_ = false;
    uses_ = 0;
    harmonicity_.shape(frame.physics.mirror_weight, frame.physics.sigma_cents);
}

void Senses::leave_out_nothing() noexcept {
    claims_.clear();
    rescale(0);
}

void Senses::leave_out(const Trail& trail, std::span<const BodyPartial> body) noexcept {
    // An index does not pay while voices of different landscapes take turns.
    constexpr int kUsesBeforeIndex = 3;
    if (!indexed_ && ++uses_ > kUsesBeforeIndex) index_partials();
    claims_.clear();
    rescale(!body.empty() && body.front().width > 0 ? claim_bands(trail, body) : claim_lines(trail, body));
}

void Senses::index_partials() noexcept {
    const std::vector<Partial>& heard = frame_->partials;
    std::uint32_t next = 0;
    for (std::size_t bin = 0; bin < first_partial_.size(); ++bin) {
        while (next < heard.size() && heard[next].bin < static_cast<float>(bin)) ++next;
        first_partial_[bin] = next;
    }
    indexed_ = true;
}

std::size_t Senses::first_partial(std::size_t bin) const noexcept {
    if (indexed_) return first_partial_[bin];
    const std::vector<Partial>& heard = frame_->partials;
    const auto is_below = [bin](const Partial& partial) { return partial.bin < static_cast<float>(bin); };
    return static_cast<std::size_t>(std::partition_point(heard.begin(), heard.end(), is_below) -
                                    heard.begin());
}

std::size_t Senses::to_bin(float place) const noexcept {
    return static_cast<std::size_t>(std::clamp(place, 0.0F, static_cast<float>(space_.size() - 1)));
}

/// Each heard partial is claimed by the lowest of the body's that could have made it.
float Senses::claim_lines(const Trail& trail, std::span<const BodyPartial> body) noexcept {
    const std::vector<Partial>& heard = frame_->partials;
    const Trail::Stretch fresh = trail.fresh();
    const Trail::Stretch whole = trail.whole();
    float own_share = 0;
    std::size_t next = 0;
    for (const BodyPartial& own : body) {
        const float shift = own.octaves * static_cast<float>(space_.bins_per_octave());
        const float blur = blur_[to_bin(whole.low + shift)];
        next = std::max<std::size_t>(next, first_partial(to_bin(whole.low + shift - blur)));
        for (; next < heard.size() && heard[next].bin <= whole.high + shift + blur; ++next) {
            const Partial& partial = heard[next];
            const float place = partial.bin - shift;
            if (place < whole.low - blur) continue;
            const bool is_fresh = place >= fresh.low - blur && place <= fresh.high + blur;
            const float level = std::max(is_fresh ? fresh.level : 0, kLingering * whole.level);
            const float share = std::min(1.0F, kClaimMargin * level * own.amplitude / partial.amplitude);
            claims_.push_back({partial.bin, share * partial.weight});
            own_share += share * partial.weight;
        }
    }
    return own_share;
}

/// Partials that waver, noise and earlier notes overlap, so all that could have made a heard
/// partial add up.
float Senses::claim_bands(const Trail& trail, std::span<const BodyPartial> body) noexcept {
    const std::vector<Partial>& heard = frame_->partials;
    const Trail::Stretch fresh = trail.fresh();
    const Trail::Stretch whole = trail.whole();
    const auto bins_per_octave = static_cast<float>(space_.bins_per_octave());
    own_amplitudes_.assign(heard.size(), 0);
    for (const BodyPartial& own : body) {
        if (own.amplitude == 0) continue;
        const float shift = own.octaves * bins_per_octave;
        const float blur = blur_[to_bin(whole.low + shift)];
        const float core = blur + own.width * bins_per_octave;
        const float reach = core + kSidebandBlurs * blur;
        std::size_t i = first_partial(to_bin(whole.low + shift - reach));
        for (; i < heard.size() && heard[i].bin <= whole.high + shift + reach; ++i) {
            const float place = heard[i].bin - shift;
            if (place < whole.low - reach) continue;
            const bool is_fresh = place >= fresh.low - reach && place <= fresh.high + reach;
            const bool is_sideband = place < whole.low - core || place > whole.high + core;
            const float level = std::max(is_fresh ? fresh.level : 0, kLingering * whole.level);
            own_amplitudes_[i] += own.amplitude * level * (is_sideband ? kSideband : 1);
        }
    }
    float own_share = 0;
    for (std::size_t i = 0; i < heard.size(); ++i) {
        const float share = std::min(1.0F, kClaimMargin * own_amplitudes_[i] / heard[i].amplitude);
        // Most of the others' partials meet only the faint splatter, and a claim takes time to subtract.
        if (share < kLeastClaim) continue;
        claims_.push_back({heard[i].bin, share * heard[i].weight});
        own_share += share * heard[i].weight;
    }
    return own_share;
}

void Senses::rescale(float own_share) noexcept {
    const float rest = 1 - own_share;
    const float trust = std::clamp((rest - kResidue) / (kLeastRest - kResidue), 0.0F, 1.0F);
    scale_ = frame_->deepest_well > 0 ? trust / (frame_->deepest_well * std::max(rest, kLeastRest)) : 0;
}

float Senses::consonance(std::size_t bin) const noexcept {
    const auto roughness_k = static_cast<float>(frame_->physics.roughness_k);
    float value = frame_->consonance[bin];
    for (const Claim& claim : claims_) {
        value -= claim.weight *
                 (harmonicity_.wells().at(claim.bin, bin) - roughness_k * roughness_.at(claim.bin, bin));
    }
    return value * scale_;
}

std::span<const float> Senses::look(std::size_t first, std::size_t last) noexcept {
    const std::span<float> window = std::span(view_).subspan(first, last - first + 1);
    const auto roughness_k = static_cast<float>(frame_->physics.roughness_k);
    std::copy_n(frame_->consonance.data() + first, window.size(), window.data());
    for (const Claim& claim : claims_) {
        harmonicity_.wells().add(claim.bin - static_cast<float>(first), -claim.weight, window);
        roughness_.add(claim.bin, claim.weight * roughness_k, first, window);
    }
    for (float& value : window) value *= scale_;
    return view_;
}

float Senses::taste(double place, std::span<const BodyPartial> body) const noexcept {
    // A modal body may have modes under its pitch.
    while (body.size() > 1 && body[1].is_tasted && body.front().octaves < -0.01F) body = body.subspan(1);
    float sum = 0;
    float power = 0;
    for (const BodyPartial& own : body.first(std::min(body.size(), kTastedPartials))) {
        if (!own.is_tasted) break;
        const double bin = place + double{own.octaves} * space_.bins_per_octave();
        if (bin < 0 || bin >= static_cast<double>(space_.size() - 1)) continue;
        const auto below = static_cast<std::size_t>(bin);
        const auto part = static_cast<float>(bin - static_cast<double>(below));
        const float weight = own.amplitude * own.amplitude;
        sum += weight * ((1 - part) * consonance(below) + part * consonance(below + 1));
        power += weight;
    }
    return power > 0 ? std::min(1.0F, sum / power) : 0;
}

}  // namespace conchordal
