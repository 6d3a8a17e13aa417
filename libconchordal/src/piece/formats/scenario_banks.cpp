#include "piece/formats/scenario_banks.hpp"

#include <map>
#include <memory>
#include <string>
#include <tuple>

#include "core/error.hpp"
#include "piece/formats/font_program.hpp"
#include "resonance/formats/bank_file.hpp"
#include "resonance/resonator_effect.hpp"

namespace conchordal {
namespace {

void load_resonator_banks(std::vector<EffectSettings>& effects, Hz rate) {
    for (EffectSettings& effect : effects) {
        auto* resonator = effect.as<ResonatorEffectSettings>();
        if (resonator == nullptr) continue;
        load_bank(resonator->bank);
        warn_of_nyquist(resonator->bank.resonances, rate);
    }
}

}  // namespace

void load_banks(Scenario& scenario, Hz rate) {
    std::map<std::string, BankSource> files;  // a script may name one file in a thousand groups
    for (Spawn& spawn : scenario.spawns) {
        load_resonator_banks(spawn.effects, rate);
        if (spawn.body.type_name() != "modal") continue;
        BankSource& bank = spawn.body.own<ModalBodySettings>().bank;
        BankSource& whole = bank.path.empty() ? bank : files.try_emplace(bank.path, bank).first->second;
        if (whole.resonances.empty()) load_bank(whole);
        bank.root = whole.root;
        bank.resonances = strongest_of(whole.resonances, spawn.body.partials);
    }
    load_resonator_banks(scenario.effects, rate);
}

void load_fonts(Scenario& scenario, const std::string& soundfont) {
    constexpr int kMostSampledVoices = 128;  // each has a synthesiser of a few megabytes
    std::map<std::tuple<std::string, int, int>, std::shared_ptr<const SampledProgram>> programs;
    int voices = 0;
    for (Spawn& spawn : scenario.spawns) {
        if (spawn.body.type_name() != "sampled") continue;
        voices += spawn.count;
        if (voices > kMostSampledVoices)
            fail("spawn: too many voices play from a SoundFont: expected at most {}", kMostSampledVoices);
        auto& sampled = spawn.body.own<SampledBodySettings>();
        const std::string& font = sampled.font.empty() ? soundfont : sampled.font;
        std::shared_ptr<const SampledProgram>& program = programs[{font, sampled.bank, sampled.program}];
        if (!program) program = load_font_program(font, sampled.bank, sampled.program);
        sampled.loaded = program;
    }
}

}  // namespace conchordal
