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
constexpr std::size_t kTile = kResonatorTile;
static_assert(kResonatorSpan == 4 * kStride && kResonatorSpan == 4 * kLanes && kTile == 4,
              "the loops below name four of each");

/// Each frame's sum so far, lane by lane, so that its order does not depend on the register width.
struct alignas(64) LaneSums {
    std::array<std::array<float, kLanes>, kResonatorSpan> frames;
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
        store(times(all, load(tag, lanes.states.intake, lane)), gained, lane);
    }
}

HWY_INLINE void leap(ResonatorStates& lanes, const ComplexLanes<float>& gained) {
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

HWY_INLINE hn::Vec<Floats> sound(const Complex<Floats>& state, const Complex<Floats>& power,
                                 hn::Vec<Floats> sum) {
    return hn::MulAdd(state.re, power.im, hn::MulAdd(state.im, power.re, sum));
}

HWY_INLINE void sound(const Complex<Floats>& state, const Complex<Floats>& power, float* sum) {
    hn::Store(sound(state, power, hn::Load(Floats{}, sum)), Floats{}, sum);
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

/// The first `count` frames, and up to three more.
HWY_INLINE void sum_lanes(const LaneSums& sums, std::size_t count, SpanPair& output) {
#if HWY_TARGET == HWY_SCALAR
    for (std::size_t frame = 0; frame < count; ++frame) {
        const std::array<float, kLanes>& lanes = sums.frames[frame];
        std::array<float, 4> four{};
        for (std::size_t i = 0; i < 4; ++i)
            four[i] = (lanes[i] + lanes[i + 8]) + (lanes[i + 4] + lanes[i + 12]);
        output[0].frames[frame] = four[0] + four[2];
        output[1].frames[frame] = four[1] + four[3];
    }
#else
    const hn::Full128<float> tag;
    using Four = hn::Vec<decltype(tag)>;
    const auto fold = [&](std::size_t frame) HWY_ATTR {
        const float* lanes = sums.frames[std::min(frame, count - 1)].data();
        return hn::Add(hn::Add(hn::Load(tag, lanes), hn::Load(tag, lanes + 8)),
                       hn::Add(hn::Load(tag, lanes + 4), hn::Load(tag, lanes + 12)));
    };
    const auto weave = [&](Four a, Four b) HWY_ATTR {
        return hn::Add(hn::InterleaveLower(tag, a, b), hn::InterleaveUpper(tag, a, b));
    };
    for (std::size_t frame = 0; frame < count; frame += 4) {
        const Four one = weave(fold(frame), fold(frame + 2));
        const Four other = weave(fold(frame + 1), fold(frame + 3));
        hn::Store(hn::InterleaveLower(tag, one, other), tag, &output[0].frames[frame]);
        hn::Store(hn::InterleaveUpper(tag, one, other), tag, &output[1].frames[frame]);
    }
#endif
}

HWY_INLINE void leap_tile(std::span<ResonatorLanes> tile, const ResonatorSpan* input,
                          std::array<ComplexLanes<float>, kTile>& gained) {
    for (std::size_t i = 0; input != nullptr && i < tile.size(); ++i) take_in(tile[i], *input, gained[i]);
    for (std::size_t i = 0; i < tile.size(); ++i) leap(tile[i].states, gained[i]);
}

/// How much of each shape the input holds. `by_age` is the span's input, newest first.
HWY_INLINE void project(std::span<const ResonatorSpan> shapes, const ResonatorSpan& by_age, LaneSums& sums,
                        ResonatorSpan& amounts) {
    const Floats tag;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        const float* input = &by_age.frames[lane];
        const auto first = hn::Load(tag, input), second = hn::Load(tag, input + kLanes),
                   third = hn::Load(tag, input + 2 * kLanes), fourth = hn::Load(tag, input + 3 * kLanes);
        for (std::size_t k = 0; k < shapes.size(); ++k) {
            const float* shape = &shapes[k].frames[lane];
            auto sum = hn::Mul(first, hn::Load(tag, shape));
            sum = hn::MulAdd(second, hn::Load(tag, shape + kLanes), sum);
            sum = hn::MulAdd(third, hn::Load(tag, shape + 2 * kLanes), sum);
            sum = hn::MulAdd(fourth, hn::Load(tag, shape + 3 * kLanes), sum);
            hn::Store(sum, tag, &sums.frames[k][lane]);
        }
    }
    SpanPair halves{};
    sum_lanes(sums, shapes.size(), halves);
    for (std::size_t k = 0; k < shapes.size(); k += hn::Lanes(tag)) {
        hn::Store(hn::Add(hn::Load(tag, &halves[0].frames[k]), hn::Load(tag, &halves[1].frames[k])), tag,
                  &amounts.frames[k]);
    }
}

HWY_INLINE void take_in(std::span<const TileWeights> weights, const ResonatorSpan& amounts,
                        const ResonatorStates* states, TileWeights& gained) {
    const Floats tag;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        const Complex<Floats> zero{hn::Zero(tag), hn::Zero(tag)};
        Complex<Floats> first = zero, second = zero, third = zero, fourth = zero;
        for (std::size_t k = 0; k < weights.size(); ++k) {
            gather(first, load(tag, weights[k][0], lane), amounts.frames[k]);
            gather(second, load(tag, weights[k][1], lane), amounts.frames[k]);
            gather(third, load(tag, weights[k][2], lane), amounts.frames[k]);
            gather(fourth, load(tag, weights[k][3], lane), amounts.frames[k]);
        }
        store(times(first, load(tag, states[0].intake, lane)), gained[0], lane);
        store(times(second, load(tag, states[1].intake, lane)), gained[1], lane);
        store(times(third, load(tag, states[2].intake, lane)), gained[2], lane);
        store(times(fourth, load(tag, states[3].intake, lane)), gained[3], lane);
    }
}

/// Writes to `sums`, or adds to them, how much of each shape a tile sounds.
HWY_INLINE void ring(std::span<const TileWeights> weights, const ResonatorStates* states, bool adds,
                     LaneSums& sums) {
    const Floats tag;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        const Complex<Floats> first = load(tag, states[0].start, lane),
                              second = load(tag, states[1].start, lane),
                              third = load(tag, states[2].start, lane),
                              fourth = load(tag, states[3].start, lane);
        for (std::size_t k = 0; k < weights.size(); ++k) {
            auto one = adds ? hn::Load(tag, &sums.frames[k][lane]) : hn::Zero(tag);
            one = sound(second, load(tag, weights[k][1], lane),
                        sound(first, load(tag, weights[k][0], lane), one));
            auto other = sound(third, load(tag, weights[k][2], lane), hn::Zero(tag));
            other = sound(fourth, load(tag, weights[k][3], lane), other);
            hn::Store(hn::Add(one, other), tag, &sums.frames[k][lane]);
        }
    }
}

HWY_INLINE void add_shapes(std::span<const ResonatorSpan> shapes, const SpanPair& amounts, SpanPair& output) {
    const Floats tag;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        hn::Vec<Floats> even[4], odd[4];
#pragma GCC unroll 4
        for (std::size_t i = 0; i < 4; ++i) {
            even[i] = hn::Load(tag, &output[0].frames[lane + i * kLanes]);
            odd[i] = hn::Load(tag, &output[1].frames[lane + i * kLanes]);
        }
        for (std::size_t k = 0; k < shapes.size(); ++k) {
#pragma GCC unroll 4
            for (std::size_t i = 0; i < 4; ++i) {
                const auto shape = hn::Load(tag, &shapes[k].frames[lane + i * kLanes]);
                even[i] = hn::MulAdd(hn::Set(tag, amounts[0].frames[k]), shape, even[i]);
                odd[i] = hn::MulAdd(hn::Set(tag, amounts[1].frames[k]), shape, odd[i]);
            }
        }
#pragma GCC unroll 4
        for (std::size_t i = 0; i < 4; ++i) {
            hn::Store(even[i], tag, &output[0].frames[lane + i * kLanes]);
            hn::Store(odd[i], tag, &output[1].frames[lane + i * kLanes]);
        }
    }
}

}  // namespace

void leap_clusters(std::span<ResonatorCluster> clusters, const ResonatorSpan* input, SpanPair& output) {
    ResonatorSpan by_age, amounts;
    if (input != nullptr)
        std::reverse_copy(input->frames.begin(), input->frames.end(), by_age.frames.begin());
    LaneSums sums;
    SpanPair sounded;
    TileWeights gained;
    output = {};
    for (ResonatorCluster& cluster : clusters) {
        const std::size_t shapes = cluster.shapes.size();
        if (input != nullptr) project(cluster.shapes, by_age, sums, amounts);
        for (std::size_t tile = 0; tile < cluster.states.size() / kTile; ++tile) {
            const std::span<const TileWeights> weights(&cluster.weights[tile * shapes], shapes);
            ResonatorStates* states = &cluster.states[tile * kTile];
            if (input != nullptr) take_in(weights, amounts, states, gained);
            for (std::size_t i = 0; i < kTile; ++i) leap(states[i], gained[i]);
            ring(weights, states, tile > 0, sums);
        }
        sum_lanes(sums, shapes, sounded);
        add_shapes(cluster.shapes, sounded, output);
    }
}

/// Rings too, unless `output` is null.
void leap_all(std::span<ResonatorLanes> all, const ResonatorSpan* input, SpanPair* output) {
    LaneSums sums{};
    std::array<ComplexLanes<float>, kTile> gained;
    for (std::size_t first = 0; first < all.size(); first += kTile) {
        const std::span<ResonatorLanes> tile = all.subspan(first, std::min(kTile, all.size() - first));
        leap_tile(tile, input, gained);
        if (output == nullptr) continue;
        for (const ResonatorLanes& lanes : tile) ring(lanes, lanes.states.start, sums);
    }
    if (output != nullptr) sum_lanes(sums, kResonatorSpan, *output);
}

void ring_all(std::span<const ResonatorLanes> all, bool impulse, SpanPair& output) {
    LaneSums sums{};
    for (const ResonatorLanes& lanes : all) ring(lanes, impulse ? lanes.impulse : lanes.states.start, sums);
    sum_lanes(sums, kResonatorSpan, output);
}

void convolve(const ResonatorSpan& input, std::size_t count, const SpanPair& response, SpanPair& output) {
    const Floats tag;
    // Frame `lane` of each quarter of the span is worked at once, so that each unaligned load of
    // the response serves up to four of them.
    std::array<std::array<float, kLanes + kResonatorSpan>, 2> padded{};
    for (std::size_t half = 0; half < 2; ++half)
        std::copy(response[half].frames.begin(), response[half].frames.end(), padded[half].begin() + kLanes);
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        for (std::size_t half = 0; half < 2; ++half) {
            hn::Vec<Floats> sums[4][4];  // by the quarter that sounds, and the one that came in
#pragma GCC unroll 16
            for (std::size_t i = 0; i < 16; ++i) sums[i / 4][i % 4] = hn::Zero(tag);
            for (std::size_t shift = 0; shift < std::min(count, kLanes); ++shift) {
#pragma GCC unroll 4
                for (std::size_t lag = 0; lag < 4; ++lag) {
                    const auto delayed = hn::LoadU(tag, &padded[half][(lag + 1) * kLanes + lane - shift]);
#pragma GCC unroll 4
                    for (std::size_t from = 0; from + lag < 4; ++from) {
                        const auto sample = hn::Set(tag, input.frames[from * kLanes + shift]);
                        sums[from + lag][from] = hn::MulAdd(sample, delayed, sums[from + lag][from]);
                    }
                }
            }
#pragma GCC unroll 4
            for (std::size_t i = 0; i < 4; ++i) {
                float* sum = &output[half].frames[i * kLanes + lane];
                const auto all = hn::Add(hn::Add(sums[i][0], sums[i][1]), hn::Add(sums[i][2], sums[i][3]));
                hn::Store(hn::Add(hn::Load(tag, sum), all), tag, sum);
            }
        }
    }
}

}  // namespace conchordal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace conchordal {

HWY_EXPORT(leap_all);
HWY_EXPORT(leap_clusters);
HWY_EXPORT(ring_all);
HWY_EXPORT(convolve);

void leap_resonators(std::span<ResonatorLanes> lanes, const ResonatorSpan* input) noexcept {
    HWY_DYNAMIC_DISPATCH(leap_all)(lanes, input, nullptr);
}

void ring_resonators(std::span<const ResonatorLanes> lanes, SpanPair& output) noexcept {
    HWY_DYNAMIC_DISPATCH(ring_all)(lanes, false, output);
}

void leap_and_ring_resonators(std::span<ResonatorLanes> lanes, const ResonatorSpan* input,
                              SpanPair& output) noexcept {
    HWY_DYNAMIC_DISPATCH(leap_all)(lanes, input, &output);
}

void leap_and_ring_resonators(std::span<ResonatorCluster> clusters, const ResonatorSpan* input,
                              SpanPair& output) noexcept {
    HWY_DYNAMIC_DISPATCH(leap_clusters)(clusters, input, output);
}

void sum_impulse_responses(std::span<const ResonatorLanes> lanes, SpanPair& output) noexcept {
    HWY_DYNAMIC_DISPATCH(ring_all)(lanes, true, output);
}

void add_convolution(const ResonatorSpan& input, std::size_t count, const SpanPair& response,
                     SpanPair& output) noexcept {
    HWY_DYNAMIC_DISPATCH(convolve)(input, count, response, output);
}

}  // namespace conchordal
#endif
