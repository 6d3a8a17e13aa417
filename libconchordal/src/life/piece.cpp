#include "life/piece.hpp"

namespace conchordal {

Piece::Piece(const Scenario& scenario, Hz rate, bool threaded)
    : ecosystem_(scenario, rate, threaded), fade_(to_frames(scenario.fade_out, rate)), limiter_(rate) {
    chain_.add(ecosystem_);
    chain_.add(fade_);
    chain_.add(limiter_);
}

}  // namespace conchordal
