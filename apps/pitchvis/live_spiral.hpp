#pragma once

#include "common/live_view.hpp"
#include "core/latest.hpp"
#include "pitchvis/output.hpp"
#include "view/spiral_screen.hpp"

namespace conchordal {

/// Carries the analysis from its thread to the one that draws the terminal.
class LiveSpiral final : public PitchOutput, public LiveView {
public:
    explicit LiveSpiral(const Log2Space& space) : state_{SpiralScene(space)}, shown_(state_) {}

    void frame(const PitchFrame& frame) override { state_.scene.take_notes(frame); }

    void keep_up(const PitchFrame& newest, const Tonality& so_far) override {
        state_.scene.take_spectrum(newest);
        if (!shown_.wanted()) return;
        state_.key = so_far.key();
        state_.tuning = so_far.tuning();
        shown_.draft() = state_;
        shown_.publish();
    }

    void draw(Screen& screen) override { draw_spiral(screen, shown_.read(), overtones_); }
    void press(Key key) override { overtones_ = overtones_ != (key == 'o'); }
    [[nodiscard]] std::string key_help() const override {
        return overtones_ ? "o hide overtones" : "o show overtones";
    }

private:
    SpiralStatus state_;
    Latest<SpiralStatus> shown_;
    bool overtones_ = true;
};

}  // namespace conchordal
