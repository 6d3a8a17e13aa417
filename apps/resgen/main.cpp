#include <filesystem>
#include <optional>

#include "common/command_line.hpp"
#include "core/error.hpp"
#include "core/notes.hpp"
#include "resgen/sound.hpp"
#include "resonance/formats/bank_file.hpp"
#include "resonance/views/bank_plot.hpp"
#include "resonance/views/fit_plot.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/log.hpp"
#include "system/output_file.hpp"

namespace conchordal {
namespace {

constexpr Tool kTool{
    .name = "cc-resgen",
    .summary = "grow self-similar banks of resonances and sound them",
    .description =
        "Grows a bank of resonances from a base and some ratios, takes an eight-partial model, fits one to a "
        "recorded note, or reads a bank as JSON, TOML, triples, a Max coll or SDIF. With --input or --excite "
        "it writes audio; "
        "without, it writes the bank.",
    .format = kResonanceFormat,
    .output_help = "the audio, or else the bank as .json, .toml, .txt, .coll or .sdif; - is standard output",
    .plot_help = "draw each resonance, or with --fit the recording beside its resynthesis, as PNG or SVG",
    .live = true,
    .examples = {{{"Add sympathetic strings in A to a recording",
                   "cc-resgen --base A3 --primes 3 --input guitar.wav -o wet.wav"},
                  {"Play the spiral instrument",
                   "cc-resgen --model golden --base 220 --excite spiral --duration 10 -o drone.wav"}}}};

/// False when there is nothing left to do.
bool read_settings(CommandLine& cli, ResonanceDescriptor& settings) {
    cli.set_loader(read_bank_file);
    if (!cli.parse(parameters_of(settings))) return false;
    Value written = cli.merged_settings();
    spell_out_triples(written);
    // What is typed wins over a file that says otherwise.
    const auto is_typed = [&cli](std::string_view key) {
        return !cli.typed_setting(key).is(Value::Type::null);
    };
    if (is_typed("input") && !is_typed("excite")) written.erase("excite");
    if (is_typed("excite") && !is_typed("input")) {
        written.erase("input");
        if (!is_typed("start")) written.erase("start");
    }
    if (is_typed("fit")) {
        for (const std::string_view key : {"model", "ratios", "primes", "scale", "resonances", "root"}) {
            if (!is_typed(key)) written.erase(key);
        }
    }
    if (is_typed("morph") && written.find("model") == nullptr) written.set("model", "morph");
    add_implied_settings(written);
    cli.settings().read(written);

    const InstrumentSettings& instrument = settings.instrument;
    const bool finished = !instrument.recipe.resonances.empty() || !instrument.recipe.fit.empty();
    if (finished && instrument.excite != Excitation::spiral) {
        for (const std::string_view key : {"base", "tonic_from", "iterations", "merge_cents"}) {
            if (is_typed(key)) log_warning("{} has no effect on a finished bank", key);
        }
    }
    if (is_typed("morph") && instrument.recipe.model != Model::morph)
        log_warning("morph has an effect only with --model morph");
    return !cli.dump_config();
}

std::string heading_of(const CommandLine& cli, const BankRecipe& recipe) {
    const std::string& file = recipe.fit.empty() ? cli.descriptor_path() : recipe.fit;
    if (!file.empty() && file != "-") return std::filesystem::path(file).filename();
    return recipe.resonances.empty() ? "Resonances on " + note_name(recipe.base.hz) : "Resonances";
}

/// Refuses audio that has nowhere to go. `--input` is easily taken for `--fit`, so that is suggested.
void check_audio_goes_somewhere(const ResonanceDescriptor& settings, const CommonOptions& common,
                                bool saves) {
    if (common.live.enabled) return;
    const bool may_mean_fit = !settings.input.empty() && settings.instrument.recipe.fit.empty();
    const std::string advice =
        may_mean_fit ? "; to make a bank from a recording, use --fit " + settings.input : "";
    for (const std::string_view extension : {".json", ".toml", ".txt", ".coll", ".sdif"}) {
        if (may_mean_fit && has_extension(common.output, extension))
            fail("{}: --input makes audio, not a bank{}", common.output, advice);
    }
    if (!common.output.empty()) return;
    if (common.plot.empty() && !saves)
        fail("the audio has nowhere to go: give -o FILE, -o - or --live{}", advice);
    if (!settings.input.empty()) log_warning("--input is not read without -o or --live{}", advice);
}

int run(CommandLine& cli) {
    ResonanceDescriptor settings;
    std::string save;
    cli.descriptor("BANK", "a bank (.json, .toml, .txt, .coll, .sdif) or a recipe; - is standard input");
    cli.option("--save", "FILE", save, "also write the bank, in the format of the extension");
    if (!read_settings(cli, settings)) return 0;

    const CommonOptions& common = cli.common();
    const bool sounds =
        common.live.enabled || !settings.input.empty() || settings.instrument.excite != Excitation::none;
    const bool starts_late = !cli.typed_setting("start").is(Value::Type::null);
    if (starts_late && settings.input.empty() && !settings.instrument.recipe.fit.empty()) {
        fail(
            "--start does not apply to --fit, which takes the first note: for a later one use ffmpeg -ss {} "
            "-i FILE -f wav - | cc-resgen --fit -",
            settings.start.value);
    }
    if (starts_late && !sounds) fail("--start is a time in --input: give --input FILE too");
    if (sounds) check_audio_goes_somewhere(settings, common, !save.empty());
    BankRecipe& recipe = settings.instrument.recipe;
    std::optional<FittedNote> note;
    if (!recipe.fit.empty()) note = fit_recipe(recipe);
    const std::vector<Resonance> bank = make_bank(recipe);
    log_info("{} resonances", bank.size());
    const auto write_bank = [&bank, &recipe](const std::string& path) {
        write_file(path, format_bank(bank, bank_format_of(path), recipe.root));
    };
    const std::string& title = settings.audio.title;
    const std::string heading = title.empty() ? heading_of(cli, recipe) : title;
    if (!common.plot.empty()) {
        const ImageFormat format = image_format_of(common.plot);
        write_file(common.plot,
                   note ? plot_fit(*note, bank, heading, format) : plot_bank(bank, heading, format));
    }
    if (!save.empty()) write_bank(save);
    if (sounds) {
        if (common.live.enabled || !common.output.empty()) sound_bank(settings, bank, common, heading);
    } else if (!common.output.empty() || (save.empty() && common.plot != "-")) {
        write_bank(common.output.empty() ? "-" : common.output);
    }
    return 0;
}

}  // namespace
}  // namespace conchordal

int main(int argc, char** argv) {
    return conchordal::run_tool(conchordal::kTool, argc, argv, conchordal::run);
}
