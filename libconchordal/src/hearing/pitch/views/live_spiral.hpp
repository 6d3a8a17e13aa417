#pragma once

#include "core/triple_buffer.hpp"
#include "graphics/terminal/live_view.hpp"
#include "hearing/pitch/formats/output.hpp"
#include "hearing/pitch/views/spiral_screen.hpp"

namespace conchordal {

/// Carries the analysis from its thread to the one that draws the terminal.
class LiveSpiral final : public PitchOutput, public LiveView {
public:
    explicit LiveSpiral(const Log2Space& space) : state_{SpiralScene(space)}, shown_(state_) {}

    void frame(const PitchFrame& frame) override { state_.scene.take_notes(frame); }
    void guess(std::optional<Chord> chord) override { state_.scene.take_chord(chord); }

    void keep_up(const PitchFrame& newest, const Tonality& so_far) override {
        state_.scene.take_spectrum(newest);
        if (!shown_.wanted()) return;
        state_.key = so_far.key_estimator().recent();
        state_.scene.take_key(state_.key.value_or(Key{}));
        state_.tuning = so_far.tuning();
        shown_.draft() = state_;
        shown_.publish();
    }

    void draw(Screen& screen) override { draw_spiral(screen, shown_.read(), overtones_); }
    void press(KeyCode key) override { overtones_ = overtones_ != (key == 'o'); }
    [[nodiscard]] std::string key_help() const override {
        return overtones_ ? "o hide overtones" : "o show overtones";
    }

private:
    SpiralStatus state_;
    TripleBuffer<SpiralStatus> shown_;
    bool overtones_ = true;
};

}  // namespace conchordal
