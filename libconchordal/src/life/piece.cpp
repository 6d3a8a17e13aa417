#include "life/piece.hpp"

namespace conchordal {

Piece::Piece(const Scenario& scenario, Hz rate, bool threaded)
    : ecosystem_(scenario, rate, threaded), fade_(to_frames(scenario.fade_out, rate)), limiter_(rate) {
    chain_.add(ecosystem_);
    for (const EffectSettings& effect : scenario.effects) {
        const std::uint64_t seed = Random(static_cast<std::uint64_t>(scenario.seed), ~effects_.size()).bits();
        chain_.add(*effects_.emplace_back(make_effect(effect, rate, seed)));
    }
    chain_.add(fade_);
    chain_.add(limiter_);
}

}  // namespace conchordal
