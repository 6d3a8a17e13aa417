#include "space/path_kernels.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "space/path_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// The lanes run along time, so every width of register gives the same bits.
HWY_BEFORE_NAMESPACE();
namespace conchordal::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kLanes>;
using Lanes = hn::Vec<Floats>;
constexpr Floats kFloats;
constexpr std::size_t kStep = hn::MaxLanes(kFloats);

constexpr Tick kShareOfTick = [] {
    Tick shares{};
    for (std::size_t i = 0; i < kTickFrames; ++i) shares[i] = static_cast<float>(i + 1) / kTickFrames;
    return shares;
}();

HWY_INLINE Lanes between(LinearRamp ramp, Lanes share) {
    return hn::MulAdd(share, hn::Set(kFloats, ramp.end - ramp.start), hn::Set(kFloats, ramp.start));
}

HWY_INLINE Lanes ramp_at(LinearRamp ramp, std::size_t frame) {
    return between(ramp, hn::Load(kFloats, &kShareOfTick[frame]));
}

template <std::size_t kReach = SoundPath::kAirReach>
HWY_INLINE Lanes through_air(const float* middle, std::size_t stride, const SoundPath::Air& air) {
    Lanes sum = hn::Mul(hn::LoadU(kFloats, middle), hn::Set(kFloats, air[0]));
#pragma GCC unroll 4
    for (std::size_t k = 1; k <= kReach; ++k) {
        const Lanes pair =
            hn::Add(hn::LoadU(kFloats, middle - k * stride), hn::LoadU(kFloats, middle + k * stride));
        sum = hn::MulAdd(pair, hn::Set(kFloats, air[k]), sum);
    }
    return sum;
}

/// Puts the old frames before `tick`, and keeps the newest ones in their place.
HWY_INLINE void exchange_past(float* past, std::size_t frames, float* tick) {
    for (std::size_t i = 0; i < frames; i += kStep)
        hn::Store(hn::Load(kFloats, past + i), kFloats, tick - frames + i);
    for (std::size_t i = 0; i < frames; i += kStep)
        hn::Store(hn::Load(kFloats, tick + kTickFrames - frames + i), kFloats, past + i);
}

/// The sound stays in registers from the first feed to the last.
template <bool kMoves>
HWY_INLINE void feed_branch(const PathState::Branch& branch, const float* aired, LinearRamp progress,
                            PlacedBus& bus) {
    constexpr std::size_t kRegisters = 4;
    for (std::size_t frame = 0; frame < kTickFrames; frame += kRegisters * kStep) {
        Lanes shares[kRegisters];
        Lanes sounds[kRegisters];
#pragma GCC unroll 4
        for (std::size_t r = 0; r < kRegisters; ++r) {
            const float* const now = aired + frame + r * kStep;
            shares[r] = ramp_at(progress, frame + r * kStep);
            sounds[r] = hn::LoadU(kFloats, now - branch.delays[0]);
            if (kMoves && branch.delays[0] != branch.delays[1])
                sounds[r] = hn::MulAdd(
                    shares[r], hn::Sub(hn::LoadU(kFloats, now - branch.delays[1]), sounds[r]), sounds[r]);
        }
        for (const PathState::Feed feed : branch.feeds) {
            float* const row = &bus.row(feed.row)[frame];
#pragma GCC unroll 4
            for (std::size_t r = 0; r < kRegisters; ++r) {
                const Lanes gain = kMoves ? between(feed.gain, shares[r]) : hn::Set(kFloats, feed.gain.end);
                hn::Store(hn::MulAdd(sounds[r], gain, hn::Load(kFloats, row + r * kStep)), kFloats,
                          row + r * kStep);
            }
        }
    }
}

/// Each step reads astride what the one before has stored, and would have to wait for that. Taking a step
/// for several voices in turn leaves the stores time.
void path_kernel(std::span<const PathJob> jobs, std::span<PlacedBus* const> buses) {
    alignas(64) std::array<float, PathJob::kAtOnce * 2 * (kLongestPathPast + kTickFrames)> room;
    std::array<float*, PathJob::kAtOnce> drys{};
    std::array<float*, PathJob::kAtOnce> aireds{};
    float* free = room.data();
    for (std::size_t n = 0; n < jobs.size(); ++n) {
        const PathJob job = jobs[n];
        float* const dry = drys[n] = free + job.state->dry_past;
        aireds[n] = dry + kTickFrames + job.state->aired_past;
        free = aireds[n] + kTickFrames;
#pragma GCC unroll 4
        for (std::size_t i = 0; i < kTickFrames; i += kStep)
            hn::Store(hn::Mul(hn::Load(kFloats, &(*job.wave)[i]), ramp_at(job.level, i)), kFloats, dry + i);
        exchange_past(job.state->pasts.data(), job.state->dry_past, dry);
    }
    for (std::size_t n = 0; n < jobs.size(); ++n) {
        PathState& state = *jobs[n].state;
        const std::size_t stride = state.air_stride;
        const float* const middle = drys[n] - SoundPath::kAirReach * stride;
        float* const aired = aireds[n];
        const SoundPath::Air air = state.airs[0];
#pragma GCC unroll 4
        for (std::size_t i = 0; i < kTickFrames; i += kStep)
            hn::Store(
                air[3] == 0 ? through_air<2>(middle + i, stride, air) : through_air(middle + i, stride, air),
                kFloats, aired + i);
        for (std::size_t i = 0; i < kTickFrames && state.air_changes; i += kStep) {
            const Lanes old = hn::Load(kFloats, aired + i);
            const Lanes change = hn::Sub(through_air(middle + i, stride, state.airs[1]), old);
            hn::Store(hn::MulAdd(ramp_at(jobs[n].progress, i), change, old), kFloats, aired + i);
        }
        exchange_past(state.pasts.data() + state.dry_past, state.aired_past, aired);
    }
    for (PlacedBus* bus : buses) {
        for (std::size_t n = 0; n < jobs.size(); ++n) {
            const PathState& state = *jobs[n].state;
            for (const PathState::Branch& branch : state.branches) {
                if (branch.feeds.empty()) continue;
                state.moves ? feed_branch<true>(branch, aireds[n], jobs[n].progress, *bus)
                            : feed_branch<false>(branch, aireds[n], jobs[n].progress, *bus);
            }
        }
    }
}

/// Taps that lie `kLanes` apart are taken together, because they need mostly the same samples. Two sums for
/// each register keep the multipliers busy.
void convolution_kernel(const float* tick, std::span<const float> taps, float* sum) {
    constexpr std::size_t kRegisters = 4;
    constexpr std::size_t kTogether = kTickFrames / kLanes;
    for (std::size_t frame = 0; frame < kTickFrames; frame += kRegisters * kStep) {
        Lanes sums[2][kRegisters];
#pragma GCC unroll 4
        for (std::size_t r = 0; r < kRegisters; ++r) sums[0][r] = sums[1][r] = hn::Zero(kFloats);
        for (std::size_t first = 0; first < taps.size(); first += kTickFrames) {
            for (std::size_t k = first; k < first + kLanes; ++k) {
                const float* const samples = tick + frame - k;
#pragma GCC unroll 4
                for (std::size_t j = 0; j < kTogether; ++j) {
                    const Lanes tap = hn::Set(kFloats, taps[k + j * kLanes]);
#pragma GCC unroll 4
                    for (std::size_t r = 0; r < kRegisters; ++r)
                        sums[j % 2][r] = hn::MulAdd(hn::LoadU(kFloats, samples + r * kStep - j * kLanes), tap,
                                                    sums[j % 2][r]);
                }
            }
        }
#pragma GCC unroll 4
        for (std::size_t r = 0; r < kRegisters; ++r) {
            float* const out = sum + frame + r * kStep;
            hn::StoreU(hn::Add(hn::LoadU(kFloats, out), hn::Add(sums[0][r], sums[1][r])), kFloats, out);
        }
    }
}

void shared_kernel(std::span<const SharedTick> ticks, std::array<Tick, SharedTick::kSums>& sums) {
    for (std::size_t frame = 0; frame < kTickFrames; frame += kStep) {
        const Lanes share = hn::Load(kFloats, &kShareOfTick[frame]);
        Lanes totals[SharedTick::kSums];
#pragma GCC unroll 8
        for (std::size_t k = 0; k < SharedTick::kSums; ++k) totals[k] = hn::Load(kFloats, &sums[k][frame]);
        for (const SharedTick& tick : ticks) {
            const Lanes sound = hn::Mul(hn::Load(kFloats, &(*tick.wave)[frame]), between(tick.level, share));
#pragma GCC unroll 8
            for (std::size_t k = 0; k < SharedTick::kSums; ++k)
                totals[k] = hn::MulAdd(sound, hn::Set(kFloats, (*tick.gains)[k]), totals[k]);
        }
#pragma GCC unroll 8
        for (std::size_t k = 0; k < SharedTick::kSums; ++k) hn::Store(totals[k], kFloats, &sums[k][frame]);
    }
}

}  // namespace
}  // namespace conchordal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace conchordal {

HWY_EXPORT(path_kernel);
HWY_EXPORT(convolution_kernel);
HWY_EXPORT(shared_kernel);

void sound_paths(std::span<const PathJob> jobs, std::span<PlacedBus* const> buses) noexcept {
    HWY_DYNAMIC_DISPATCH(path_kernel)(jobs, buses);
}

void add_convolved(const float* tick, std::span<const float> taps, float* sum) noexcept {
    HWY_DYNAMIC_DISPATCH(convolution_kernel)(tick, taps, sum);
}

void add_shared(std::span<const SharedTick> ticks, std::array<Tick, SharedTick::kSums>& sums) noexcept {
    HWY_DYNAMIC_DISPATCH(shared_kernel)(ticks, sums);
}

}  // namespace conchordal
#endif
