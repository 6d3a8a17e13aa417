#include "piece/formats/take.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "music/spelling.hpp"
#include "piece/formats/scenario_score.hpp"
#include "settings/formats/descriptor.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

/// A take finds a file in or under its own folder from there, so that both may be moved together.
std::string path_from(const std::filesystem::path& folder, const std::string& file) {
    const std::filesystem::path whole = std::filesystem::absolute(file).lexically_normal();
    const std::filesystem::path relative = whole.lexically_relative(folder);
    return folder.empty() || relative.empty() || *relative.begin() == ".." ? whole.string()
                                                                           : relative.string();
}

/// Gives what was typed on the command line its plain form, and files their path. `read` is the same value
/// as the settings hold it.
void make_storable(Value& written, const Value& read, const std::filesystem::path& folder) {
    for (std::size_t i = 0; i < std::min(written.items().size(), read.items().size()); ++i)
        make_storable(written.items()[i], read.items()[i], folder);
    for (const Value::Entry& entry : written.entries()) {
        if (const Value* same = read.find(entry.key)) make_storable(*written.find(entry.key), *same, folder);
    }
    if (!written.is(Value::Type::text)) return;
    std::error_code ignored;
    const std::filesystem::path named = written.text();
    const bool is_file = named.has_extension() &&
                         std::filesystem::path(read.text()).filename() == named.filename() &&
                         std::filesystem::is_regular_file(read.text(), ignored);
    if (is_file) {
        written = path_from(folder, read.text());
    } else if (written.origin.typed && !parse_note(written.text())) {
        written = read;
    }
}

Value& table_in(Value& tree, std::string_view key) {
    if (tree.find(key) == nullptr) tree.set(key, Value::table());
    return *tree.find(key);
}

/// One number if they are all the same, or the two ends if the others lie on the line between them.
std::vector<double> shortest_curve(const std::vector<double>& tensions) {
    if (std::ranges::count(tensions, tensions.front()) == std::ssize(tensions)) return {tensions.front()};
    std::vector<double> ends{tensions.front(), tensions.back()};
    for (std::size_t bar = 0; bar < tensions.size(); ++bar) {
        const double share = static_cast<double>(bar) / static_cast<double>(tensions.size() - 1);
        if (std::round(100 * along_curve(ends, share)) / 100 != tensions[bar]) return tensions;
    }
    return ends;
}

/// Unsets a key in the sections of each name in which it only repeats the scenario.
template <class Field>
void unset_usual(std::vector<Section>& sections, std::optional<Field> Section::*key, const Field& usual) {
    std::map<std::string, bool> differs;
    for (const Section& section : sections) differs[section.name] |= section.*key != usual;
    for (Section& section : sections) {
        if (!differs[section.name]) (section.*key).reset();
    }
}

void leave_out_usual(std::vector<Section>& sections, const Scenario& scenario,
                     const SectionContext& context) {
    std::vector<std::string> names;
    std::ranges::transform(context.parts, std::back_inserter(names), &ScorePart::name);
    for (Section& section : sections) {
        list_sounding_parts(section, context.parts);
        section.tension = shortest_curve(section.tension);
        if (section.until) section.bars.reset();
    }
    unset_usual(sections, &Section::parts, names);
    unset_usual(sections, &Section::phrase, SectionKind{}.phrase);
    const auto changes_bars = [](const Change& change) {
        return change.rhythm.metre || change.harmony.key.home || change.harmony.key.mode();
    };
    if (std::ranges::any_of(scenario.changes, changes_bars)) return;
    unset_usual(sections, &Section::home, frequency_of(context.key.home));
    unset_usual(sections, &Section::mode, context.key.mode);
    unset_usual(sections, &Section::metre, context.metre);
}

/// Writes what the seed and the style chose, so that a later release plays the same.
void pin_choices(Value& tree, const Scenario& scenario, const SectionContext& context, double bpm) {
    Value& rhythm = table_in(tree, "rhythm");
    rhythm.erase("bpm_range");
    rhythm.set("bpm", bpm)
        .set("meter", context.metre.unit == 4 ? Value(context.metre.count) : Value(context.metre.name()));
    if (scenario.rhythm.swing > 0 || !scenario.style.empty()) rhythm.set("swing", scenario.rhythm.swing);
    rhythm.set("rubato", scenario.rhythm.rubato);
    const Pitch home = context.key.home;
    Value& harmony = table_in(tree, "harmony");
    if (!scenario.harmony.home)
        harmony.set("home", detuning(home) == Cents{} ? Value(pitch_name(home, context.key))
                                                      : Value(frequency_of(home).value));
    harmony.set("mode", mode_name(context.key.mode));
    constexpr std::array<std::string_view, 3> kEndings{"ring", "button", "fade"};
    Value& form = table_in(tree, "form");
    form.set("ending", kEndings[static_cast<std::size_t>(scenario.form.ending)]);
    form.erase("tension");
    form.erase("tail");
}

/// The band keeps the level that it had against one with the usual balance.
void leave_input_behind(Value& tree, const Scenario& scenario) {
    const Decibels gain = scenario.mix.gain + scenario.balance - Scenario{}.balance;
    for (const std::string_view key : {"balance", "lookahead", "input_gain", "gain"}) tree.erase(key);
    if (gain != Decibels{0}) tree.set("gain", std::clamp(gain.value, -120.0, 40.0));
}

/// The length becomes a tail after the sections if it can, so that it follows when they are edited.
void pin_length(Value& tree, const Scenario& pinned, std::vector<Section> sections, bool is_complete,
                FrameCount length, Hz rate) {
    const Seconds end = time_sections(sections, pinned, {});
    const Seconds exact = to_seconds(length, rate) - end;
    tree.erase("duration");
    for (int decimals = 0; decimals <= 9 && is_complete; ++decimals) {
        const Seconds tail{pinned.job.loops ? 0 : rounded(exact.value, decimals)};
        if (std::abs(tail.value) > kLongestTail.value || to_frames(end + tail, rate) != length) continue;
        if (tail != Seconds{0}) table_in(tree, "form").set("tail", tail.value);
        return;
    }
    tree.set("duration", to_seconds(length, rate).value);
}

}  // namespace

TakeFile::TakeFile(const std::string& path, const RenderSettings& settings, bool has_input)
    : NotesExport(settings), path_(path), file_(path), has_input_(has_input) {}

void TakeFile::finish(FrameCount length) {
    RenderSettings pinned = settings_;
    Scenario& scenario = pinned.scenario;
    Value tree = settings_.written;
    tree.erase("section");
    make_storable(tree, parameters_of(pinned).dump(),
                  path_ == "-" ? std::filesystem::path()
                               : std::filesystem::absolute(path_).lexically_normal().parent_path());
    std::vector<Section> sections = recorder_.sections();
    SectionContext context = section_context(scenario);
    if (!sections.empty()) {
        // Home may have been heard, and the silent bars before that have none.
        const Section& first = sections[sections.front().name == kCountIn && sections.size() > 1 ? 1 : 0];
        if (!scenario.harmony.home && (has_input_ || scenario.sections.empty()))
            context.key = {home_pitch(first.home.value_or(Hz{440})),
                           scenario.harmony.mode().value_or(has_input_ ? first.mode.value_or(Mode::major)
                                                                       : context.key.mode)};
        double bpm = scenario.opening().bpm;
        if (has_input_ && !scenario.rhythm.bpm) {
            const std::vector<double> tempos = recorder_.tempos();
            for (std::size_t i = 0; i < sections.size(); ++i)
                sections[i].bpm = std::clamp(rounded(tempos[i], 1), kTempos.min / 2, 2 * kTempos.max);
            // A section may be twice as fast or as slow as a piece, as one in 7/16 needs to be.
            bpm = std::clamp(sections[sections.size() / 2].bpm.value_or(bpm), kTempos.min, kTempos.max);
            unset_usual(sections, &Section::bpm, bpm);
            context.metre = first.metre.value_or(context.metre);
            scenario.rhythm.rubato = 0;
        }
        if (has_input_)
            log_warning(
                "the take has the band's notes, but not the timing of --input: it renders without that, in "
                "steady time");
        leave_out_usual(sections, scenario, context);
        pin_choices(tree, scenario, context, bpm);
        for (const std::string_view key : {"expects_input", "balance", "lookahead"}) tree.erase(key);
        if (has_input_) leave_input_behind(tree, scenario);
        scenario.rhythm.bpm = bpm;
        scenario.rhythm.metre = context.metre;
        scenario.duration.reset();
        scenario.sections = sections;
        const bool has_no_close =
            scenario.job.loops || scenario.form.ending == Ending::fade || recorder_.followed_a_song();
        pin_length(tree, scenario, sections,
                   recorder_.is_complete() && (has_no_close || recorder_.came_to_rest()), length,
                   settings_.audio.rate());
    }
    file_.write(to_toml(with_format(kScenarioFormat, tree)) + write_sections(sections, context));
    file_.commit();
}

}  // namespace conchordal
