#include "resonance/resonator.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr std::size_t kCopies = Ensemble::kCopies;
/// In a large bank the resonances take turns to wander, which bounds the work of one span.
constexpr std::size_t kWanderersPerSpan = 16;

}  // namespace

Resonator::Resonator(std::span<const Resonance> bank, const ResonatorSettings& settings, Hz rate,
                     std::uint64_t seed)
    : rate_(rate),
      struck_(settings.struck),
      bank_(bank.begin(), bank.end()),
      mid_(bank.size() * (settings.ensemble ? kCopies : 1), rate),
      side_(mid_),
      gain_(settings.gain, rate),
      mix_(settings.mix, rate),
      width_(settings.width, rate) {
    if (settings.ensemble) ensemble_.emplace(*settings.ensemble, rate / kResonatorSpan, seed);
    for (std::size_t index = 0; index < bank_.size(); ++index) tune(index);
    if (ensemble_ || settings.moves) return;
    mid_.freeze();
    side_ = mid_;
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
    const std::size_t copies = ensemble_ ? kCopies : 1;
    double sum = 0;
    for (std::size_t slot = index * copies; slot < (index + 1) * copies; ++slot)
        sum += mid_.amplitude(slot) + side_.amplitude(slot);
    return gain_.value() * sum;
}

void Resonator::place(std::size_t slot, const Resonance& resonance) noexcept {
    const Resonance tuning = struck_ ? resonance : for_steady_input(resonance, rate_);
    mid_.tune(slot, tuning);
    side_.tune(slot, tuning);
}

void Resonator::tune(std::size_t index) noexcept {
    const Resonance& resonance = bank_[index];
    if (!ensemble_) return place(index, resonance);

    // As the spread closes, the copies gather on the side where the plain resonance leans.
    const double away = smooth_step(ensemble_->spread(), 0, 0.5) / 2;
    for (std::size_t copy = 0; copy < kCopies; ++copy) {
        const bool at_home = copy % 2 == 0;
        place(index * kCopies + (index + copy) % kCopies,
              {transpose(resonance.hz, ensemble_->detuning(index, copy)),
               resonance.gain * (at_home ? 1 - away : away) * 2 / kCopies, resonance.decay});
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
    // The loops go over whole buffers, whatever the count, so that the compiler vectorises them.
    Buffer left{}, right{}, mid, side;
    std::copy_n(block.left.begin(), count, left.begin());
    std::copy_n(block.right.begin(), count, right.begin());
    for (std::size_t i = 0; i < kResonatorSpan; ++i) {
        mid[i] = 0.5F * (left[i] + right[i]);
        side[i] = 0.5F * (left[i] - right[i]);
    }
    std::array<Buffer, 2> mids{}, sides{};
    mid_.process({mid.data(), count}, Block{mids[0], mids[1]}.slice(0, count));
    side_.process({side.data(), count}, Block{sides[0], sides[1]}.slice(0, count));
    Buffer near, far, mix;
    const bool glides = !gain_.has_arrived() || !width_.has_arrived() || !mix_.has_arrived();
    near.fill(static_cast<float>(gain_.value() * (1 + width_.value())));
    far.fill(static_cast<float>(gain_.value() * (1 - width_.value())));
    mix.fill(static_cast<float>(mix_.value()));
    for (std::size_t i = 0; glides && i < count; ++i) {
        const double gain = gain_.next();
        const double width = width_.next();
        near[i] = static_cast<float>(gain * (1 + width));
        far[i] = static_cast<float>(gain * (1 - width));
        mix[i] = static_cast<float>(mix_.next());
    }
    for (std::size_t i = 0; i < kResonatorSpan; ++i) {
        left[i] = crossfade(
            left[i], near[i] * (mids[0][i] + sides[0][i]) + far[i] * (mids[1][i] + sides[1][i]), mix[i]);
        right[i] = crossfade(
            right[i], far[i] * (mids[0][i] - sides[0][i]) + near[i] * (mids[1][i] - sides[1][i]), mix[i]);
    }
    std::copy_n(left.begin(), count, block.left.begin());
    std::copy_n(right.begin(), count, block.right.begin());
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
