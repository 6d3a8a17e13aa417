#include "dsp/resonator_bank.hpp"

#include <algorithm>
#include <complex>

namespace conchordal {
namespace {

using Complex = std::complex<double>;

void set_lane(ResonatorLanes& lanes, std::size_t lane, Complex pole, double gain) {
    const auto put = [lane](auto& to, Complex value) {
        using Real = std::decay_t<decltype(to.re[0])>;
        to.re[lane] = static_cast<Real>(value.real());
        to.im[lane] = static_cast<Real>(value.imag());
    };
    Complex power = 1;
    for (ComplexLanes<float>& row : lanes.powers) {
        put(row, power);
        power *= pole;
    }
    put(lanes.stride, power);
    for (std::size_t frames = kResonatorStride; frames < kResonatorSpan; frames *= 2) power *= power;
    put(lanes.leap, power);
    put(lanes.intake, gain * pole);
    put(lanes.impulse, gain);
}

}  // namespace

ResonatorBank::ResonatorBank(std::size_t count, Hz rate)
    : rate_(rate), tunings_(count), stale_(count), lanes_(round_up_to_lanes(count) / kLanes) {}

void ResonatorBank::tune(std::size_t index, const Resonance& resonance) noexcept {
    if (tunings_[index] == resonance) return;
    tunings_[index] = resonance;
    stale_[index] = true;
    any_stale_ = true;
}

double ResonatorBank::amplitude(std::size_t index) const noexcept {
    const ComplexLanes<double>& state = lanes_[index / kLanes].state;
    return std::sqrt(std::norm(Complex(state.re[index % kLanes], state.im[index % kLanes])));
}

void ResonatorBank::apply_tunings() noexcept {
    for (std::size_t index = 0; index < tunings_.size(); ++index) {
        if (!stale_[index]) continue;
        stale_[index] = false;
        const Resonance& tuning = tunings_[index];
        const Complex pole = std::polar(std::exp(-tuning.decay / rate_.value), kTau * (tuning.hz / rate_));
        set_lane(lanes_[index / kLanes], index % kLanes, tuning.hz < rate_ / 2 ? pole : 0, tuning.gain);
    }
    any_stale_ = false;
    sum_impulse_responses(lanes_, onset_);
}

void ResonatorBank::begin_span() noexcept {
    const ResonatorSpan* input = span_has_input_ ? &input_ : nullptr;
    if (any_stale_) {
        leap_resonators(lanes_, input);
        apply_tunings();
        ring_resonators(lanes_, ringing_);
    } else {
        leap_and_ring_resonators(lanes_, input, ringing_);
    }
    span_has_input_ = false;
}

void ResonatorBank::process(std::span<const float> input, std::span<float> output) noexcept {
    const FlushDenormals flush;
    while (!input.empty()) {
        if (position_ == kResonatorSpan) {
            position_ = 0;
            if (touched_ || any_stale_) begin_span();
        }
        const std::size_t count = std::min(input.size(), kResonatorSpan - position_);
        const std::span<const float> part = input.first(count);
        span_has_input_ =
            span_has_input_ || std::any_of(part.begin(), part.end(), [](float x) { return x != 0; });
        touched_ = touched_ || span_has_input_;
        std::copy(part.begin(), part.end(), input_.frames.begin() + position_);

        ResonatorSpan sum = ringing_;
        if (span_has_input_) add_convolution(input_, position_ + count, onset_, sum);
        // Adding zero turns -0 into 0, which would otherwise depend on where the block ends.
        for (std::size_t i = 0; i < count; ++i) output[i] = sum.frames[position_ + i] + 0.0F;

        position_ += count;
        input = input.subspan(count);
        output = output.subspan(count);
    }
}

Resonance for_steady_input(Resonance resonance, Hz rate) noexcept {
    // A resonance that never decays would take for ever to reach its gain, and one that is gone
    // within a frame passes nothing.
    constexpr double kSlowestDecay = 1e-4;
    resonance.decay = std::clamp(resonance.decay, kSlowestDecay, rate.value);
    if (resonance.hz >= rate / 2) return {resonance.hz, 0, resonance.decay};

    const double radius = std::exp(-resonance.decay / rate.value);
    const double loss = -std::expm1(-resonance.decay / rate.value);
    const double sine = std::sin(kTau * (resonance.hz / rate));
    const double distance_to_mirror_pole = std::sqrt(loss * loss + 4 * radius * sine * sine);
    resonance.gain *= loss * distance_to_mirror_pole / (radius * sine);
    return resonance;
}

}  // namespace conchordal
