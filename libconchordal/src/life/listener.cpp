#include "life/listener.hpp"

#include <algorithm>

namespace conchordal {

Listener::Listener(const Log2Space& space, Hz rate, std::size_t hop_frames, const Physics& physics,
                   bool threaded)
    : landscape_(space, rate, to_seconds(static_cast<FrameCount>(hop_frames), rate)),
      frames_{LandscapeFrame(space), LandscapeFrame(space)},
      hop_(hop_frames) {
    for (LandscapeFrame& frame : frames_) frame.physics = physics;
    if (threaded) worker_ = std::thread([this] { work(); });
}

Listener::~Listener() {
    if (!worker_.joinable()) return;
    state_.wait(busy);
    announce(closing);
    worker_.join();
}

const LandscapeFrame& Listener::exchange(std::span<const float> hop, const Physics& physics) noexcept {
    state_.wait(busy);
    current_ = 1 - current_;
    std::copy(hop.begin(), hop.end(), hop_.begin());
    physics_ = physics;
    if (worker_.joinable()) {
        announce(busy);
    } else {
        analyse();
    }
    return frame();
}

void Listener::analyse() noexcept {
    const FlushDenormals flush;
    landscape_.hear(hop_, physics_, frames_[1 - current_]);
}

void Listener::work() noexcept {
    for (state_.wait(idle); state_ != closing; state_.wait(idle)) {
        analyse();
        announce(idle);
    }
}

void Listener::announce(State state) noexcept {
    state_ = state;
    state_.notify_all();
}

}  // namespace conchordal
