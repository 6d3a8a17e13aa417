#include "resonance/resonator.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr std::size_t kCopiesPerHalf = Ensemble::kCopies / 2;
/// In a large bank the resonances take turns to wander, which bounds the work of one span.
constexpr std::size_t kWanderersPerSpan = 16;

}  // namespace

Resonator::Resonator(std::span<const Resonance> bank, const ResonatorSettings& settings, Hz rate,
                     std::uint64_t seed)
    : rate_(rate),
      struck_(settings.struck),
      bank_(bank.begin(), bank.end()),
      gain_(settings.gain, rate),
      mix_(settings.mix, rate),
      width_(settings.width, rate) {
    if (settings.ensemble) ensemble_.emplace(*settings.ensemble, rate / kResonatorSpan, seed);
    const std::size_t slots = ensemble_ ? bank.size() * kCopiesPerHalf : (bank.size() + 1) / 2;
    for (int half = 0; half < 2; ++half) halves_.push_back({{slots, rate}, {slots, rate}});
    for (std::size_t index = 0; index < bank_.size(); ++index) tune(index);
}

void Resonator::set(const ResonatorSettings& settings) noexcept {
    gain_.aim(settings.gain);
    mix_.aim(settings.mix);
    width_.aim(settings.width);
    if (ensemble_ && settings.ensemble) ensemble_->set(*settings.ensemble);
}

void Resonator::retune(std::span<const Resonance> bank) noexcept {
    for (std::size_t index = 0; index < bank_.size(); ++index) {
        if (bank_[index] == bank[index]) continue;
        bank_[index] = bank[index];
        tune(index);
    }
}

double Resonator::amplitude(std::size_t index) const noexcept {
    const auto of = [this](std::size_t half, std::size_t slot) {
        return gain_.value() * (halves_[half].mid.amplitude(slot) + halves_[half].side.amplitude(slot));
    };
    if (!ensemble_) return of(index % 2, index / 2);
    double sum = 0;
    for (std::size_t copy = 0; copy < Ensemble::kCopies; ++copy)
        sum += of(copy % 2, index * kCopiesPerHalf + copy / 2);
    return sum;
}

void Resonator::place(std::size_t half, std::size_t slot, const Resonance& resonance) noexcept {
    const Resonance tuning = struck_ ? resonance : for_steady_input(resonance, rate_);
    halves_[half].mid.tune(slot, tuning);
    halves_[half].side.tune(slot, tuning);
}

void Resonator::tune(std::size_t index) noexcept {
    const Resonance& resonance = bank_[index];
    if (!ensemble_) return place(index % 2, index / 2, resonance);

    // As the spread closes, the copies gather on the side where the plain resonance leans.
    const double away = smooth_step(ensemble_->spread(), 0, 0.5) / 2;
    for (std::size_t copy = 0; copy < Ensemble::kCopies; ++copy) {
        const bool at_home = copy % 2 == 0;
        place((index + copy) % 2, index * kCopiesPerHalf + copy / 2,
              {transpose(resonance.hz, ensemble_->detuning(index, copy)),
               resonance.gain * (at_home ? 1 - away : away) / kCopiesPerHalf, resonance.decay});
    }
}

void Resonator::begin_span() noexcept {
    if (!ensemble_) return;
    ensemble_->advance();
    for (std::size_t turn = 0; turn < std::min(kWanderersPerSpan, bank_.size()); ++turn) {
        tune(next_to_wander_);
        next_to_wander_ = (next_to_wander_ + 1) % bank_.size();
    }
}

void Resonator::process_within_span(Block block) noexcept {
    using Buffer = std::array<float, kResonatorSpan>;
    const std::size_t count = block.frames();
    Buffer mid, side;
    for (std::size_t i = 0; i < count; ++i) {
        mid[i] = 0.5F * (block.left[i] + block.right[i]);
        side[i] = 0.5F * (block.left[i] - block.right[i]);
    }
    std::array<Buffer, 2> mids, sides;
    for (std::size_t half = 0; half < 2; ++half) {
        halves_[half].mid.process({mid.data(), count}, {mids[half].data(), count});
        halves_[half].side.process({side.data(), count}, {sides[half].data(), count});
    }
    for (std::size_t i = 0; i < count; ++i) {
        const double gain = gain_.next();
        const double width = width_.next();
        const auto near = static_cast<float>(gain * (1 + width));
        const auto far = static_cast<float>(gain * (1 - width));
        const float left = near * (mids[0][i] + sides[0][i]) + far * (mids[1][i] + sides[1][i]);
        const float right = far * (mids[0][i] - sides[0][i]) + near * (mids[1][i] - sides[1][i]);
        const auto mix = static_cast<float>(mix_.next());
        block.left[i] = crossfade(block.left[i], left, mix);
        block.right[i] = crossfade(block.right[i], right, mix);
    }
}

void Resonator::process(Block block) noexcept {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < block.frames();) {
        if (position_ == 0) begin_span();
        const std::size_t count = std::min(block.frames() - done, kResonatorSpan - position_);
        process_within_span(block.slice(done, count));
        position_ = (position_ + count) % kResonatorSpan;
        done += count;
    }
}

}  // namespace conchordal
