#include "piece/piece.hpp"

namespace conchordal {

Piece::Piece(const Scenario& scenario, Hz rate, int threads)
    : ecosystem_(scenario, rate, threads), fade_(to_frames(scenario.fade_out, rate)), limiter_(rate) {
    for (std::size_t place = 0; place < scenario.effects.size(); ++place) {
        const std::uint64_t seed = Random(static_cast<std::uint64_t>(scenario.seed), ~place).bits();
        effects_.add(make_effect(scenario.effects[place], rate, seed));
    }
    if (scenario.has_roles() && scenario.job.has_input) {
        accompaniment_ = std::make_unique<Accompaniment>(scenario, rate, ecosystem_, effects_);
        chain_.add(*accompaniment_);
    } else {
        chain_.add(ecosystem_);
        chain_.add(effects_);
    }
    chain_.add(fade_);
    chain_.add(limiter_);
}

}  // namespace conchordal
