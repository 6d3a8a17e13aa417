#include "common/command_line.hpp"

#include <algorithm>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

#include "audio/device/sound_system.hpp"
#include "common/manual.hpp"
#include "common/output_names.hpp"
#include "common/presets.hpp"
#include "common/reference.hpp"
#include "common/setting_flags.hpp"
#include "conchordal/version.hpp"
#include "core/error.hpp"
#include "dsp/simd.hpp"
#include "midi/midi_port.hpp"
#include "settings/formats/assignment.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

using Group = Option::Group;

constexpr int kMaxThreads = 256;

/// The cores that this process may use, which under a batch scheduler are fewer than the machine's.
int available_cores() {
    auto cores = static_cast<int>(std::thread::hardware_concurrency());
#ifdef __linux__
    cpu_set_t allowed_cores;
    if (sched_getaffinity(0, sizeof allowed_cores, &allowed_cores) == 0) cores = CPU_COUNT(&allowed_cores);
#endif
    return std::clamp(cores, 1, kMaxThreads);
}

struct Description {
    std::string_view name;
    std::string (*write)(const Manual&);
};

constexpr std::array<Description, 6> kDescriptions{{{"schema", json_schema},
                                                    {"man", man_page},
                                                    {"markdown", markdown_page},
                                                    {"bash", bash_completion},
                                                    {"zsh", zsh_completion},
                                                    {"fish", fish_completion}}};

std::vector<std::string_view> description_names() {
    std::vector<std::string_view> names;
    names.reserve(kDescriptions.size());
    for (const Description& description : kDescriptions) names.push_back(description.name);
    return names;
}

std::string describe(const Manual& manual, std::string_view name) {
    for (const Description& description : kDescriptions) {
        if (description.name == name) return description.write(manual);
    }
    fail("--describe {}: expected {}", name, either(description_names()));
}

void append(std::vector<Option>& options, const std::vector<Option>& more) {
    options.insert(options.end(), more.begin(), more.end());
}

std::string describe_devices() {
    const std::string cards = describe_sound_devices();
    const std::string ports = describe_midi_ports();
    if (cards.empty() && ports.empty())
        fail("no audio device was found: check the sound set-up (-v shows its messages)");
    return cards + (cards.empty() || ports.empty() ? "" : "\n") + ports;
}

}  // namespace

CommandLine::CommandLine(const Tool& tool, std::vector<std::string> arguments)
    : tool_(tool), arguments_(std::move(arguments)) {}

void CommandLine::flag(std::string_view name, bool& field, std::string_view help) {
    options_.push_back({Group::tool, std::string(name), "", std::string(help)});
    options_.back().take = [&field](const std::string&) { field = true; };
}

void CommandLine::option(std::string_view name, std::string_view value, std::string& field,
                         std::string_view help) {
    options_.push_back({Group::tool, std::string(name), std::string(value), std::string(help)});
    options_.back().take = [&field, flag = std::string(name)](const std::string& text) {
        check_output_name(flag, text);
        field = text;
    };
}

void CommandLine::option(std::string_view name, std::string_view value, std::vector<std::string>& field,
                         std::string_view help) {
    options_.push_back({Group::tool, std::string(name), std::string(value), std::string(help), true});
    options_.back().take = [&field](const std::string& text) { field.push_back(text); };
}

void CommandLine::positional(std::string_view name, std::string& field, std::string_view help) {
    option(name, "FILE", field, help);
    options_.back().group = Group::positional;
}

void CommandLine::positional(std::string_view name, std::vector<std::string>& field, std::string_view help) {
    option(name, "FILE", field, help);
    options_.back().group = Group::positional;
}

void CommandLine::descriptor(std::string_view name, std::string_view help) {
    positional(name, descriptor_, help);
}

void CommandLine::add_common_options(const std::vector<Option>& numeric) {
    const std::size_t first = options_.size();
    option("-o,--output", "FILE", common_.output,
           tool_.output_help.empty() ? "the main output; - is standard output" : tool_.output_help);
    option("--plot", "FILE", common_.plot,
           tool_.plot_help.empty() ? "draw the result, as PNG or SVG" : tool_.plot_help);
    const std::vector<std::string> presets = preset_names(tool_.name);
    option("--preset", "NAME", presets_, "start from a preset file");
    options_.back().brief = presets.empty() ? "start from a preset file; may be repeated"
                                            : "start from a preset below, or a file; may be repeated";
    if (!presets.empty()) options_.back().help += ", or from " + either({presets.begin(), presets.end()});
    options_.back().help += "; if repeated, each is laid over the one before";
    options_.back().choices = presets;
    option("--config", "FILE", configs_, "read settings from TOML or JSON; may be repeated");
    option("--set", "KEY=VALUE", assignments_, "change one setting; may be repeated");
    flag("--dump-config", dump_config_, "print every resolved setting as TOML, and stop");
    option("--depfile", "FILE", common_.depfile, "write a Make rule that names every file read");
    if (tool_.live) {
        flag("--live", common_.live.enabled, "play through the sound card");
        option("--device", "NAME", common_.live.device, "the sound card for --live, by part of its name");
        flag("--list-devices", common_.live.list_devices, "list the sound cards and MIDI ports, and stop");
    }
    append(options_, numeric);
    flag("-q,--quiet", quiet_, "show errors only");
    flag("-v,--verbose", verbose_, "say what is being done");
    flag("-h,--help", help_, "print the flags and presets, and stop");
    flag("--help-all", help_all_, "print them with their ranges and with every setting, and stop");
    const std::vector<std::string_view> kinds = description_names();
    option("--describe", "NAME", describe_,
           "print a JSON Schema, a reference page or shell completions, and stop (" + either(kinds) + ")");
    options_.back().brief = "print a JSON Schema, a reference page or shell completions, and stop";
    options_.back().choices.assign(kinds.begin(), kinds.end());
    flag("--version", version_, "print the release and the SIMD target, and stop");
    for (std::size_t i = first; i < options_.size(); ++i) options_[i].group = Group::common;
}

bool CommandLine::parse(ParameterTable settings) {
    settings_ = std::move(settings);
    std::optional<int> threads;
    std::optional<double> latency_ms;
    ParameterTable numeric;
    if (tool_.live) {
        numeric.add("latency", latency_ms, {1, 2000}, "how much sound --live holds ready, by default 100 ms")
            .with_unit("ms")
            .with_flag("--latency");
    }
    numeric.add("threads", threads, {1, kMaxThreads}, "threads to use, by default one for each core")
        .with_flag("--threads");
    Value numeric_values = Value::table();
    Value option_values = Value::table();
    append(options_, flags_of(option_table_, Group::tool, option_values));
    append(options_, flags_of(settings_, Group::setting, flag_values_));
    add_common_options(flags_of(numeric, Group::common, numeric_values));

    parse_arguments(options_, arguments_,
                    [this](const std::string& name) { return key_called(settings_, name); });
    start_log(tool_.name, quiet_ ? Verbosity::quiet : verbose_ ? Verbosity::verbose : Verbosity::normal);
    if (answer_requests()) return false;
    option_table_.read(option_values);
    numeric.read(numeric_values);
    if (!common_.live.enabled && (latency_ms || !common_.live.device.empty())) {
        log_warning("{} has no effect without --live", latency_ms ? "--latency" : "--device");
    }
    if (latency_ms) common_.live.latency = Seconds{*latency_ms / 1000};
    common_.threads = threads.value_or(available_cores());
    return true;
}

bool CommandLine::answer_requests() const {
    if (help_ || help_all_) {
        print(help_text({tool_, options_, settings_}, help_all_));
    } else if (version_) {
        print(fmt::format("{} {} ({})\n", tool_.name, version(), simd_target()));
    } else if (!describe_.empty()) {
        print(describe({tool_, options_, settings_}, describe_));
    } else if (common_.live.list_devices) {
        print(describe_devices());
    } else {
        return false;
    }
    return true;
}

Value CommandLine::load(const std::string& path) const {
    if (loader_) {
        if (std::optional<Value> own = loader_(path)) return std::move(*own);
    }
    Value layer = read_descriptor(path);
    check_format(layer, tool_.format);
    return layer;
}

Value CommandLine::merged_settings(const Value& descriptor) const {
    std::vector<std::string> files = presets_;
    for (std::string& file : files) file = preset_path(tool_.name, file);
    files.insert(files.end(), configs_.begin(), configs_.end());
    if (!descriptor_.empty()) files.push_back(descriptor_);

    Value tree = Value::table();
    for (const std::string& file : files) {
        Value layer = load(file);
        tree.origin = layer.origin;
        if (tree.entries().empty()) {
            tree = std::move(layer);
        } else {
            tree.merge(layer);
        }
    }
    if (descriptor.is(Value::Type::table)) tree.merge(descriptor);
    const Value defaults = assignments_.empty() ? Value{} : settings_.dump();
    for (const std::string& assignment : assignments_)
        apply_assignment(tree, assignment, defaults, assigns_text(settings_, assignment));
    tree.merge(flag_values_);
    return tree;
}

Value CommandLine::typed_setting(std::string_view key) const {
    const Value* flagged = &flag_values_;
    for (std::size_t start = 0; flagged != nullptr && start < key.size();) {
        const std::size_t end = std::min(key.find('.', start), key.size());
        flagged = flagged->find(key.substr(start, end - start));
        start = end + 1;
    }
    if (flagged != nullptr) return *flagged;
    const auto last =
        std::find_if(assignments_.rbegin(), assignments_.rend(), [key](const std::string& text) {
            return text.starts_with(key) && text.find_first_not_of(' ', key.size()) == text.find('=');
        });
    return last == assignments_.rend() ? Value{} : assigned_value(*last, assigns_text(settings_, *last));
}

bool CommandLine::dump_config() const {
    if (dump_config_) print(to_toml(with_format(tool_.format, settings_.dump())));
    return dump_config_;
}

bool CommandLine::resolve(ParameterTable settings) {
    if (!parse(std::move(settings))) return false;
    settings_.read(merged_settings());
    return !dump_config();
}

}  // namespace conchordal
