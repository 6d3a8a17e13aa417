#include "piece/piece.hpp"

#include <algorithm>

namespace conchordal {
namespace {

constexpr std::size_t kFramesWithSends = 256;

}  // namespace

Piece::Piece(const Scenario& scenario, Hz rate, int threads)
    : format_(bus_format_of(scenario)),
      ecosystem_(scenario, rate, threads),
      effects_(make_effects(scenario.effects, rate, static_cast<std::uint64_t>(scenario.seed), format_)),
      fade_(to_frames(scenario.fade_out, rate)),
      limiter_(rate, Limiter::kDefaultCeiling, 1, format_.width(), format_.stems),
      with_sends_(format_.channels(), format_.has_sends ? kFramesWithSends : 0) {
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

void Piece::process(Block block) noexcept {
    if (!format_.has_sends) return chain_.process(block);
    for (std::size_t done = 0; done < block.frames(); done += kFramesWithSends) {
        const Block part = block.slice(done, std::min(kFramesWithSends, block.frames() - done));
        const Block wide = with_sends_.block().slice(0, part.frames());
        part.copy_to(wide);
        chain_.process(wide);
        wide.select(0, part.channels()).copy_to(part);
    }
}

}  // namespace conchordal
