#include "piece/formats/font_program.hpp"

#include <fluidsynth.h>

#include <cmath>
#include <optional>
#include <utility>

#include "core/error.hpp"
#include "dsp/upsampler.hpp"
#include "dsp/vector_math.hpp"
#include "instruments/sampled_body.hpp"
#include "midi/fluid_library.hpp"
#include "system/depfile.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

/// The functions in use, with the types that the header gives them.
struct SamplerCalls {
    CONCHORDAL_FLUID(fluid_set_log_function);
    CONCHORDAL_FLUID(new_fluid_settings);
    CONCHORDAL_FLUID(fluid_settings_setint);
    CONCHORDAL_FLUID(fluid_settings_setnum);
    CONCHORDAL_FLUID(delete_fluid_settings);
    CONCHORDAL_FLUID(new_fluid_synth);
    CONCHORDAL_FLUID(fluid_synth_sfload);
    CONCHORDAL_FLUID(fluid_synth_program_select);
    CONCHORDAL_FLUID(fluid_synth_set_gen);
    CONCHORDAL_FLUID(fluid_synth_noteon);
    CONCHORDAL_FLUID(fluid_synth_noteoff);
    CONCHORDAL_FLUID(fluid_synth_all_sounds_off);
    CONCHORDAL_FLUID(fluid_synth_write_float);
    CONCHORDAL_FLUID(delete_fluid_synth);
};

struct FontProgram final : SampledProgram {
    [[nodiscard]] std::unique_ptr<Sampler> open(Hz rate) const override;

    std::string font;
    int bank = 0;
    int number = 1;
    /// FluidSynth keeps one copy of the samples for as long as any synthesiser uses them.
    std::unique_ptr<Sampler> keeper;
};

/// A synthesiser of its own, so that each voice has its own output and may run on any thread.
/// A slot is a MIDI channel.
class FluidSampler final : public Sampler {
public:
    FluidSampler(const FontProgram& program, Hz rate);

    void press(int slot, int key, int velocity) noexcept override {
        calls_.fluid_synth_noteon(synth_.get(), slot, key, velocity);
    }
    void lift(int slot, int key) noexcept override { calls_.fluid_synth_noteoff(synth_.get(), slot, key); }
    void detune(int slot, Cents offset) noexcept override {
        // FluidSynth rounds a pitch down to whole cents.
        calls_.fluid_synth_set_gen(synth_.get(), slot, GEN_FINETUNE, static_cast<float>(offset.value + 0.5));
    }
    void silence() noexcept override { calls_.fluid_synth_all_sounds_off(synth_.get(), -1); }
    void render(Tick& out) noexcept override;

private:
    void start_synth(Hz rate);

    SamplerCalls calls_;
    std::unique_ptr<fluid_settings_t, void (*)(fluid_settings_t*)> settings_;
    std::unique_ptr<fluid_synth_t, void (*)(fluid_synth_t*)> synth_;
    std::size_t frames_ = kTickFrames;  // that FluidSynth makes for a tick
    std::optional<Upsampler> upsampler_;
};

FluidSampler::FluidSampler(const FontProgram& program, Hz rate)
    : settings_(nullptr, calls_.delete_fluid_settings), synth_(nullptr, calls_.delete_fluid_synth) {
    constexpr Hz kFastestRate{96000};
    for (; rate > kFastestRate; rate = rate / 2) frames_ /= 2;
    if (frames_ < kTickFrames) upsampler_.emplace(kTickFrames / frames_);
    start_synth(rate);
    const int font = calls_.fluid_synth_sfload(synth_.get(), program.font.c_str(), 0);
    if (font == FLUID_FAILED) fail("the SoundFont {} is damaged: FluidSynth cannot load it", program.font);
    for (int slot = 0; slot < kSlots; ++slot) {
        if (calls_.fluid_synth_program_select(synth_.get(), slot, font, program.bank, program.number - 1) !=
            FLUID_OK) {
            fail("the SoundFont {} has no program {} in bank {}; programs count from 1 and banks from 0",
                 program.font, program.number, program.bank);
        }
    }
}

void FluidSampler::start_synth(Hz rate) {
    for (int level = FLUID_PANIC; level < LAST_LOG_LEVEL; ++level)
        calls_.fluid_set_log_function(level, nullptr, nullptr);  // it would print from the audio thread
    settings_.reset(calls_.new_fluid_settings());
    if (!settings_) fail("cannot start FluidSynth");
    calls_.fluid_settings_setnum(settings_.get(), "synth.sample-rate", rate.value);
    for (const auto& [name, value] : {std::pair{"synth.threadsafe-api", 0},
                                      {"synth.lock-memory", 0},
                                      {"synth.reverb.active", 0},
                                      {"synth.chorus.active", 0},
                                      {"synth.polyphony", 48},
                                      {"synth.dynamic-sample-loading", 1}})
        calls_.fluid_settings_setint(settings_.get(), name, value);
    synth_.reset(calls_.new_fluid_synth(settings_.get()));
    if (!synth_) fail("cannot start FluidSynth");
}

void FluidSampler::render(Tick& out) noexcept {
    Tick sum{};
    Tick right{};
    calls_.fluid_synth_write_float(synth_.get(), static_cast<int>(frames_), sum.data(), 0, 1, right.data(), 0,
                                   1);
    add_scaled(right, 1, sum.data());
    if (upsampler_) {
        upsampler_->process(std::span(sum).first(frames_), out.data());
    } else {
        out = sum;
    }
}

std::unique_ptr<Sampler> FontProgram::open(Hz rate) const {
    return std::make_unique<FluidSampler>(*this, rate);
}

}  // namespace

std::shared_ptr<const SampledProgram> load_font_program(const std::string& path, int bank, int program) {
    auto loaded = std::make_shared<FontProgram>();
    loaded->font = checked_font(path);
    loaded->bank = bank;
    loaded->number = program;
    loaded->is_kit = bank == kDrumBank;
    note_input(loaded->font);
    log_info("SoundFont: {}, bank {}, program {}", loaded->font, bank, program);
    loaded->keeper = loaded->open(Hz{48000});
    if (!measure_program(*loaded))
        fail("program {} in bank {} of the SoundFont {} is silent on every key", program, bank, loaded->font);
    return loaded;
}

}  // namespace conchordal
