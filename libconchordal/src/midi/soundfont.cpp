#include "midi/soundfont.hpp"

#include <fluidsynth.h>

#include <algorithm>
#include <filesystem>
#include <new>

#include "core/error.hpp"
#include "dsp/upsampler.hpp"
#include "midi/fluid_library.hpp"
#include "system/depfile.hpp"
#include "system/log.hpp"
#include "system/shared_library.hpp"

namespace conchordal {
namespace {

constexpr double kHighestRate = 96000;
/// FluidSynth's own 0.2 leaves room for an orchestra; this puts one line near the other modes.
constexpr double kGain = 1;
/// The device to which files address their GS and XG messages.
constexpr int kDeviceId = 0x10;

/// The functions in use, with the types that the header gives them.
struct Fluid {
    CONCHORDAL_FLUID(fluid_set_log_function);
    CONCHORDAL_FLUID(new_fluid_settings);
    CONCHORDAL_FLUID(delete_fluid_settings);
    CONCHORDAL_FLUID(fluid_settings_setnum);
    CONCHORDAL_FLUID(fluid_settings_setint);
    CONCHORDAL_FLUID(new_fluid_synth);
    CONCHORDAL_FLUID(delete_fluid_synth);
    CONCHORDAL_FLUID(fluid_synth_sfload);
    CONCHORDAL_FLUID(fluid_synth_noteon);
    CONCHORDAL_FLUID(fluid_synth_noteoff);
    CONCHORDAL_FLUID(fluid_synth_cc);
    CONCHORDAL_FLUID(fluid_synth_program_change);
    CONCHORDAL_FLUID(fluid_synth_pitch_bend);
    CONCHORDAL_FLUID(fluid_synth_key_pressure);
    CONCHORDAL_FLUID(fluid_synth_channel_pressure);
    CONCHORDAL_FLUID(fluid_synth_sysex);
    CONCHORDAL_FLUID(fluid_synth_set_channel_type);
    CONCHORDAL_FLUID(fluid_synth_bank_select);
    CONCHORDAL_FLUID(fluid_synth_set_gen);
    CONCHORDAL_FLUID(fluid_synth_write_float);
};

class FontSynth final : public NoteSynth {
public:
    FontSynth(const std::string& path, Hz rate)
        : factor_(static_cast<std::size_t>(std::ceil(rate.value / kHighestRate / 2) * 2)),
          settings_(nullptr, fluid_.delete_fluid_settings),
          synth_(nullptr, fluid_.delete_fluid_synth) {
        if (rate.value <= kHighestRate) factor_ = 1;
        if (factor_ > 1) upsamplers_.assign(2, Upsampler(factor_));
        // It would warn from the audio thread, of each kit that the font lacks.
        for (int level = FLUID_PANIC; level < LAST_LOG_LEVEL; ++level)
            fluid_.fluid_set_log_function(level, nullptr, nullptr);
        settings_.reset(fluid_.new_fluid_settings());
        if (!settings_) throw std::bad_alloc();
        fluid_.fluid_settings_setnum(settings_.get(), "synth.sample-rate",
                                     rate.value / static_cast<double>(factor_));
        fluid_.fluid_settings_setnum(settings_.get(), "synth.gain", kGain);
        fluid_.fluid_settings_setint(settings_.get(), "synth.threadsafe-api", 0);
        fluid_.fluid_settings_setint(settings_.get(), "synth.lock-memory", 0);
        fluid_.fluid_settings_setint(settings_.get(), "synth.device-id", kDeviceId);
        synth_.reset(fluid_.new_fluid_synth(settings_.get()));
        if (!synth_) throw std::bad_alloc();
        if (fluid_.fluid_synth_sfload(synth_.get(), path.c_str(), 1) == FLUID_FAILED) {
            // The samples of an .sf3 grow about tenfold.
            std::error_code ignored;
            const std::size_t size = std::filesystem::file_size(path, ignored);
            require_memory((path.ends_with('3') ? 12 : 2) * size + (std::size_t{16} << 20));
            fail("the SoundFont {} is damaged: FluidSynth cannot load it", path);
        }
    }

    void send(double /*beat*/, MidiMessage message) override {
        fluid_synth_t* synth = synth_.get();
        const auto [status, channel, first, second] = message;
        switch (status) {
            case MidiMessage::note_on: fluid_.fluid_synth_noteon(synth, channel, first, second); break;
            case MidiMessage::note_off: fluid_.fluid_synth_noteoff(synth, channel, first); break;
            case MidiMessage::controller: fluid_.fluid_synth_cc(synth, channel, first, second); break;
            case MidiMessage::program: fluid_.fluid_synth_program_change(synth, channel, first); break;
            case MidiMessage::key_pressure:
                fluid_.fluid_synth_key_pressure(synth, channel, first, second);
                break;
            case MidiMessage::channel_pressure:
                fluid_.fluid_synth_channel_pressure(synth, channel, first);
                break;
            case MidiMessage::system_exclusive: break;
            case MidiMessage::pitch_bend:
                fluid_.fluid_synth_pitch_bend(synth, channel, second << 7 | first);
                break;
        }
    }

    void configure(std::string_view message) override {
        fluid_.fluid_synth_sysex(synth_.get(), message.data(), static_cast<int>(message.size()), nullptr,
                                 nullptr, nullptr, 0);
    }

    void set_drums(int channel, bool is_drums) override {
        fluid_.fluid_synth_set_channel_type(synth_.get(), channel,
                                            is_drums ? CHANNEL_TYPE_DRUM : CHANNEL_TYPE_MELODIC);
        // It would stay in the bank of the kits.
        if (!is_drums) fluid_.fluid_synth_bank_select(synth_.get(), channel, 0);
    }

    void detune(int channel, Cents offset) override {
        fluid_.fluid_synth_set_gen(synth_.get(), channel, GEN_PITCH, static_cast<float>(offset.value));
    }

    void render(Tick& left, Tick& right) noexcept override {
        const std::size_t frames = kTickFrames / factor_;
        fluid_.fluid_synth_write_float(synth_.get(), static_cast<int>(frames), left.data(), 0, 1,
                                       right.data(), 0, 1);
        if (factor_ == 1) return;
        const std::array<Tick, 2> slow{left, right};
        upsamplers_[0].process(std::span(slow[0]).first(frames), left.data());
        upsamplers_[1].process(std::span(slow[1]).first(frames), right.data());
    }

private:
    Fluid fluid_;
    std::size_t factor_;  // 1, 2 or 4: FluidSynth runs this much slower than the job
    std::vector<Upsampler> upsamplers_;
    std::unique_ptr<fluid_settings_t, void (*)(fluid_settings_t*)> settings_;
    std::unique_ptr<fluid_synth_t, void (*)(fluid_synth_t*)> synth_;
};

}  // namespace

std::unique_ptr<NoteSynth> open_soundfont(const std::string& path, Hz rate) {
    const std::string font = checked_font(path);
    note_input(font);
    log_info("SoundFont: {}", font);
    return std::make_unique<FontSynth>(font, rate);
}

}  // namespace conchordal
