#include "piece/piece.hpp"

namespace conchordal {

Piece::Piece(const Scenario& scenario, Hz rate, int threads)
    : format_(bus_format_of(scenario)),
      ecosystem_(scenario, rate, threads),
      effects_(make_effects(scenario.effects, rate, static_cast<std::uint64_t>(scenario.seed), format_)),
      fade_(to_frames(scenario.fade_out, rate)),
      limiter_(rate, Limiter::kDefaultCeiling, 1, format_.width(), format_.stems) {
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
