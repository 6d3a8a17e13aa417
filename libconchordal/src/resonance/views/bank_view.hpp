#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/ring.hpp"
#include "core/triple_buffer.hpp"
#include "dsp/processor.hpp"
#include "graphics/terminal/live_view.hpp"
#include "resonance/instrument.hpp"

namespace conchordal {

/// The live view: how loudly the bank rings along the pitch axis, and keys that turn its settings.
/// `apply_keys` and `watch` belong to the audio thread, and allocate nothing.
class BankView final : public LiveView {
public:
    BankView(Instrument& instrument, std::string heading, Hz rate);

    void apply_keys() noexcept;
    void watch(Block output) noexcept;

    void draw(Screen& screen) override;
    void press(KeyCode key) override { keys_.push(key); }
    [[nodiscard]] std::string key_help() const override;

private:
    static constexpr std::size_t kBins = 512;

    /// A setting that a letter lowers and its capital raises.
    struct Knob {
        char key = 0;
        std::string_view name;
        double* field = nullptr;
        Range range;
        double step = 0;
        std::string_view unit;
    };

    /// The loudest resonance in one slice of the pitch axis.
    struct Bin {
        float amplitude = 0;
        float hz = 0;  // 0 if there is no resonance here
    };

    struct State {
        std::array<Bin, kBins> bins{};
        std::vector<double> knobs;
        float peak = 0;
    };

    void add_knob(char key, std::string_view name, const std::string& setting, double step);
    void draw_status(Screen& screen, const State& state) const;
    void draw_bank(Screen& screen, const State& state, int bottom) const;
    void draw_axis(Screen& screen, int row) const;
    [[nodiscard]] double place_of(Hz pitch) const noexcept;

    Instrument& instrument_;
    std::string heading_;
    bool strikes_;
    Hz lowest_, highest_;
    std::vector<Knob> knobs_;
    float peak_ = 0;  // since the last state
    Ring<KeyCode> keys_{256};
    TripleBuffer<State> states_;
};

}  // namespace conchordal
