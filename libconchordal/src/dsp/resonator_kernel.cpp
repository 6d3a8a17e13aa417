#include "dsp/resonator_kernel.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/resonator_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace conchordal::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kLanes>;
using Doubles = hn::CappedTag<double, kLanes>;
constexpr std::size_t kStride = kResonatorStride;
static_assert(kResonatorSpan == 4 * kStride, "the loops below name four strides");

/// Each frame's sum so far, lane by lane, so that its order does not depend on the register width.
struct alignas(64) LaneSums {
    std::array<std::array<float, kLanes>, kResonatorSpan> frames{};
};

template <class Tag>
struct Complex {
    hn::Vec<Tag> re;
    hn::Vec<Tag> im;
};

template <class Tag, class Real>
HWY_INLINE Complex<Tag> load(Tag tag, const ComplexLanes<Real>& from, std::size_t lane) {
    return {hn::Load(tag, &from.re[lane]), hn::Load(tag, &from.im[lane])};
}

template <class Tag, class Real>
HWY_INLINE void store(const Complex<Tag>& value, ComplexLanes<Real>& to, std::size_t lane) {
    hn::Store(value.re, Tag{}, &to.re[lane]);
    hn::Store(value.im, Tag{}, &to.im[lane]);
}

template <class Tag>
HWY_INLINE Complex<Tag> times(const Complex<Tag>& a, const Complex<Tag>& b) {
    return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)), hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
}

template <class Tag>
HWY_INLINE Complex<Tag> times_plus(const Complex<Tag>& a, const Complex<Tag>& b, const Complex<Tag>& c) {
    return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
            hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}

HWY_INLINE void gather(Complex<Floats>& sum, const Complex<Floats>& power, float sample) {
    const auto weight = hn::Set(Floats{}, sample);
    sum = {hn::MulAdd(power.re, weight, sum.re), hn::MulAdd(power.im, weight, sum.im)};
}

/// What a span of input adds to the states: each sample times the pole to the power of its age.
HWY_INLINE void take_in(const ResonatorLanes& lanes, const ResonatorSpan& input,
                        ComplexLanes<float>& gained) {
    const Floats tag;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        const Complex<Floats> zero{hn::Zero(tag), hn::Zero(tag)};
        Complex<Floats> first = zero, second = zero, third = zero, fourth = zero;
#pragma GCC unroll 4
        for (std::size_t age = 0; age < kStride; ++age) {
            const Complex<Floats> power = load(tag, lanes.powers[age], lane);
            gather(first, power, input.frames[kStride - 1 - age]);
            gather(second, power, input.frames[2 * kStride - 1 - age]);
            gather(third, power, input.frames[3 * kStride - 1 - age]);
            gather(fourth, power, input.frames[4 * kStride - 1 - age]);
        }
        const Complex<Floats> stride = load(tag, lanes.stride, lane);
        const auto all =
            times_plus(times_plus(times_plus(first, stride, second), stride, third), stride, fourth);
        store(times(all, load(tag, lanes.intake, lane)), gained, lane);
    }
}

HWY_INLINE void leap(ResonatorLanes& lanes, const ComplexLanes<float>& gained) {
    const Doubles tag;
    using Halves = hn::Rebind<float, Doubles>;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        const Complex<Halves> narrow = load(Halves{}, gained, lane);
        const Complex<Doubles> wide{hn::PromoteTo(tag, narrow.re), hn::PromoteTo(tag, narrow.im)};
        const Complex<Doubles> state =
            times_plus(load(tag, lanes.state, lane), load(tag, lanes.leap, lane), wide);
        store(state, lanes.state, lane);
        store(Complex<Halves>{hn::DemoteTo(Halves{}, state.re), hn::DemoteTo(Halves{}, state.im)},
              lanes.start, lane);
    }
}

HWY_INLINE void sound(const Complex<Floats>& state, const Complex<Floats>& power, float* sum) {
    const auto before = hn::Load(Floats{}, sum);
    hn::Store(hn::MulAdd(state.re, power.im, hn::MulAdd(state.im, power.re, before)), Floats{}, sum);
}

HWY_INLINE void ring(const ResonatorLanes& lanes, const ComplexLanes<float>& from, LaneSums& sums) {
    const Floats tag;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        const Complex<Floats> stride = load(tag, lanes.stride, lane);
        const Complex<Floats> first = load(tag, from, lane);
        const Complex<Floats> second = times(first, stride);
        const Complex<Floats> third = times(second, stride);
        const Complex<Floats> fourth = times(third, stride);
#pragma GCC unroll 4
        for (std::size_t frame = 0; frame < kStride; ++frame) {
            const Complex<Floats> power = load(tag, lanes.powers[frame], lane);
            sound(first, power, &sums.frames[frame][lane]);
            sound(second, power, &sums.frames[frame + kStride][lane]);
            sound(third, power, &sums.frames[frame + 2 * kStride][lane]);
            sound(fourth, power, &sums.frames[frame + 3 * kStride][lane]);
        }
    }
}

void sum_lanes(const LaneSums& sums, ResonatorSpan& output) {
    for (std::size_t frame = 0; frame < kResonatorSpan; ++frame) {
        const std::array<float, kLanes>& lanes = sums.frames[frame];
        std::array<float, 4> four{};
        for (std::size_t i = 0; i < 4; ++i)
            four[i] = (lanes[i] + lanes[i + 8]) + (lanes[i + 4] + lanes[i + 12]);
        output.frames[frame] = (four[0] + four[2]) + (four[1] + four[3]);
    }
}

/// Few enough to stay in the first-level cache from one stage to the next, and enough that no
/// stage waits for the one before.
constexpr std::size_t kTile = 4;

HWY_INLINE void leap_tile(std::span<ResonatorLanes> tile, const ResonatorSpan* input,
                          std::array<ComplexLanes<float>, kTile>& gained) {
    for (std::size_t i = 0; input != nullptr && i < tile.size(); ++i) take_in(tile[i], *input, gained[i]);
    for (std::size_t i = 0; i < tile.size(); ++i) leap(tile[i], gained[i]);
}

}  // namespace

/// Rings too, unless `output` is null.
void leap_all(std::span<ResonatorLanes> all, const ResonatorSpan* input, ResonatorSpan* output) {
    LaneSums sums;
    std::array<ComplexLanes<float>, kTile> gained;
    for (std::size_t first = 0; first < all.size(); first += kTile) {
        const std::span<ResonatorLanes> tile = all.subspan(first, std::min(kTile, all.size() - first));
        leap_tile(tile, input, gained);
        if (output == nullptr) continue;
        for (const ResonatorLanes& lanes : tile) ring(lanes, lanes.start, sums);
    }
    if (output != nullptr) sum_lanes(sums, *output);
}

void ring_all(std::span<const ResonatorLanes> all, ComplexLanes<float> ResonatorLanes::*from,
              ResonatorSpan& output) {
    LaneSums sums;
    for (const ResonatorLanes& lanes : all) ring(lanes, lanes.*from, sums);
    sum_lanes(sums, output);
}

void convolve(const ResonatorSpan& input, std::size_t count, const ResonatorSpan& response,
              ResonatorSpan& output) {
    const Floats tag;
    std::array<float, 2 * kResonatorSpan> padded{};
    std::copy(response.frames.begin(), response.frames.end(), padded.begin() + kResonatorSpan);
    for (std::size_t frame = 0; frame < count; frame += hn::Lanes(tag)) {
        auto sum = hn::Load(tag, &output.frames[frame]);
        for (std::size_t past = 0; past < std::min(count, frame + hn::Lanes(tag)); ++past) {
            const auto delayed = hn::LoadU(tag, &padded[kResonatorSpan + frame - past]);
            sum = hn::MulAdd(hn::Set(tag, input.frames[past]), delayed, sum);
        }
        hn::Store(sum, tag, &output.frames[frame]);
    }
}

}  // namespace conchordal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace conchordal {

HWY_EXPORT(leap_all);
HWY_EXPORT(ring_all);
HWY_EXPORT(convolve);

void leap_resonators(std::span<ResonatorLanes> lanes, const ResonatorSpan* input) noexcept {
    HWY_DYNAMIC_DISPATCH(leap_all)(lanes, input, nullptr);
}

void ring_resonators(std::span<const ResonatorLanes> lanes, ResonatorSpan& output) noexcept {
    HWY_DYNAMIC_DISPATCH(ring_all)(lanes, &ResonatorLanes::start, output);
}

void leap_and_ring_resonators(std::span<ResonatorLanes> lanes, const ResonatorSpan* input,
                              ResonatorSpan& output) noexcept {
    HWY_DYNAMIC_DISPATCH(leap_all)(lanes, input, &output);
}

void sum_impulse_responses(std::span<const ResonatorLanes> lanes, ResonatorSpan& output) noexcept {
    HWY_DYNAMIC_DISPATCH(ring_all)(lanes, &ResonatorLanes::impulse, output);
}

void add_convolution(const ResonatorSpan& input, std::size_t count, const ResonatorSpan& response,
                     ResonatorSpan& output) noexcept {
    HWY_DYNAMIC_DISPATCH(convolve)(input, count, response, output);
}

}  // namespace conchordal
#endif
