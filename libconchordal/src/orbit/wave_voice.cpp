#include "orbit/wave_voice.hpp"

#include <algorithm>
#include <cstring>

#include "dsp/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "orbit/wave_voice.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace conchordal::orbit::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Vec = hn::Vec<Tag>;

/// sin(2πx) for |x| ≤ 0.25, by its Taylor series: good to 7e-10.
HWY_INLINE Vec quarter_sine(Vec x) {
    constexpr double kTerms[] = {1.0,          -1.0 / 6,        1.0 / 120,       -1.0 / 5040,
                                 1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800};
    const Tag d;
    const Vec angle = hn::Mul(x, hn::Set(d, kTau));
    const Vec square = hn::Mul(angle, angle);
    Vec sum = hn::Set(d, kTerms[6]);
#pragma GCC unroll 6
    for (int i = 5; i >= 0; --i) sum = hn::MulAdd(sum, square, hn::Set(d, kTerms[i]));
    return hn::Mul(sum, angle);
}

/// A sine whose step and pan run in straight lines, panned at constant power. It fades out as its
/// step rises to `highest`. Writes whole registers.
void sine_kernel(double phase, const double* first, const double* slope, double volume, double highest,
                 std::size_t count, float* left, float* right) {
    constexpr double kFadeWidth = 0.04;
    const Tag d;
    const hn::Rebind<float, Tag> narrow;
    const auto all = [d](double x) { return hn::Set(d, x); };
    Vec left_gain = all(0);
    Vec right_gain = all(0);
    for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
        const Vec t = hn::Iota(d, static_cast<double>(i));
        // The sum of the steps of the frames before t.
        const Vec mean_step = hn::MulAdd(hn::Sub(t, all(1)), all(slope[0] / 2), all(first[0]));
        Vec cycles = hn::MulAdd(t, mean_step, all(phase));
        cycles = hn::Sub(cycles, hn::Round(cycles));
        const Vec folded = hn::Min(hn::Abs(cycles), hn::Sub(all(0.5), hn::Abs(cycles)));
        const Vec headroom = hn::Sub(all(highest), hn::Abs(hn::MulAdd(t, all(slope[0]), all(first[0]))));
        const Vec fade = hn::Min(hn::Max(hn::Mul(headroom, all(1 / kFadeWidth)), all(0)), all(1));
        const Vec wave = hn::Mul(quarter_sine(hn::CopySign(folded, cycles)), hn::Mul(fade, all(volume)));
        if (i == 0 || slope[1] != 0) {
            const Vec turn = hn::Mul(hn::MulAdd(t, all(slope[1]), all(first[1])), all(0.125));
            left_gain = quarter_sine(hn::Sub(all(0.125), turn));
            right_gain = quarter_sine(hn::Add(all(0.125), turn));
        }
        hn::StoreU(hn::DemoteTo(narrow, hn::Mul(wave, left_gain)), narrow, left + i);
        hn::StoreU(hn::DemoteTo(narrow, hn::Mul(wave, right_gain)), narrow, right + i);
    }
}

/// first × kept + slope × risen. Writes whole registers.
void line_kernel(double first, const double* kept, double slope, const double* risen, std::size_t count,
                 float* out) {
    const Tag d;
    const hn::Rebind<float, Tag> narrow;
    for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
        const Vec held = hn::Mul(hn::Set(d, first), hn::LoadU(d, kept + i));
        hn::StoreU(hn::DemoteTo(narrow, hn::MulAdd(hn::Set(d, slope), hn::LoadU(d, risen + i), held)), narrow,
                   out + i);
    }
}

}  // namespace
}  // namespace conchordal::orbit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace conchordal::orbit {

HWY_EXPORT(sine_kernel);
HWY_EXPORT(line_kernel);

namespace {

/// The rate at which steps are measured.
constexpr std::int64_t kReferenceRate = 44100;
constexpr double kHighestStep = 0.49;

}  // namespace

void WaveVoice::start(const Cue& cue, Hz rate, bool raw) noexcept {
    cue_ = cue;
    rate_ = rate;
    raw_ = raw;
    cursor_ = OrbitCursor(cue.orbit);
    time_ = 0;
    ramp_time_ = cue.snapshot->interpolation_points * std::llround(rate.value);
    step_time_ = ramp_time_ * cue.snapshot->keep_orbit;
    phase_ = 0;
    // The blocker starts on the orbit's mean, so that it has no thump to settle from.
    offset_ = raw ? Pair{} : values_of(cue.orbit.mean);
    const double retained = raw ? 1 : std::exp(-kTau * (kDcCorner / rate));
    kept_[0] = 1;
    for (std::size_t i = 1; i <= kTickFrames; ++i) {
        kept_[i] = retained * kept_[i - 1];
        risen_[i] = retained * risen_[i - 1] + 1;
    }
    to_ = values_of(cursor_.point());
    next_step();
}

WaveVoice::Pair WaveVoice::values_of(Complex z) const noexcept {
    const Snapshot& settings = *cue_.snapshot;
    if (settings.mode == Mode::direct) {
        return {rescale(z.x, settings.direct.zx, {-1, 1}) * settings.volume,
                rescale(z.y, settings.direct.zy, {-1, 1}) * settings.volume};
    }
    return {settings.scale.snap(Hz{rescale(z.y, settings.sine.zy, settings.sine.freq)}) / rate_,
            pan_of(cue_.orbit, z.x)};
}

void WaveVoice::next_step() noexcept {
    from_ = to_;
    cursor_.advance();
    to_ = values_of(cursor_.point());
}

void WaveVoice::render(std::size_t start, Tick& left, Tick& right) noexcept {
    // The kernels may write a register past the end of a run.
    std::array<std::array<float, kTickFrames + kLanes>, 2> out;
    std::fill_n(out[0].data(), start, 0.0F);
    std::fill_n(out[1].data(), start, 0.0F);
    for (std::size_t done = start; done < kTickFrames;) {
        for (; time_ >= step_time_; time_ -= step_time_) next_step();
        const bool ramps = time_ < ramp_time_;
        const std::int64_t frames_left = ((ramps ? ramp_time_ : step_time_) - time_ - 1) / kReferenceRate + 1;
        const std::size_t count = std::min(kTickFrames - done, static_cast<std::size_t>(frames_left));
        const Block run = Block{out[0], out[1]}.slice(done, count);
        Pair first = to_;
        Pair slope{};
        for (std::size_t k = 0; ramps && k < first.size(); ++k) {
            const double rise = (to_[k] - from_[k]) / static_cast<double>(ramp_time_);
            first[k] = from_[k] + rise * static_cast<double>(time_);
            slope[k] = rise * kReferenceRate;
        }
        if (cue_.snapshot->mode == Mode::direct) {
            write_direct(run, first, slope);
        } else {
            write_sine(run, first, slope);
        }
        done += count;
        time_ += kReferenceRate * static_cast<std::int64_t>(count);
    }
    std::memcpy(left.data(), out[0].data(), sizeof left);
    std::memcpy(right.data(), out[1].data(), sizeof right);
}

/// The DC blocker's answer to a straight line is known in closed form, so no sample waits for the last.
void WaveVoice::write_direct(Block run, Pair first, Pair slope) noexcept {
    const std::size_t count = run.frames();
    for (std::size_t k = 0; k < first.size(); ++k) {
        const double start = first[k] - offset_[k];
        HWY_DYNAMIC_DISPATCH(line_kernel)
        (start, kept_.data(), slope[k], risen_.data(), count, (k == 0 ? run.left : run.right).data());
        if (raw_) continue;
        offset_[k] = first[k] + slope[k] * static_cast<double>(count) -
                     (start * kept_[count] + slope[k] * risen_[count]);
    }
}

void WaveVoice::write_sine(Block run, Pair first, Pair slope) noexcept {
    HWY_DYNAMIC_DISPATCH(sine_kernel)
    (phase_, first.data(), slope.data(), cue_.snapshot->volume, raw_ ? INFINITY : kHighestStep, run.frames(),
     run.left.data(), run.right.data());
    const auto frames = static_cast<double>(run.frames());
    phase_ += frames * (first[0] + slope[0] * (frames - 1) / 2);
    phase_ -= std::floor(phase_);
}

}  // namespace conchordal::orbit
#endif
