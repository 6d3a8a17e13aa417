#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/options.hpp"
#include "common/tool.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

struct LiveOptions {
    bool enabled = false;
    bool list_devices = false;
    std::string device;
    std::optional<Seconds> latency;
};

/// The flags that all tools share. A file name is empty when its flag was not given.
struct CommonOptions {
    std::string output;
    std::string plot;
    std::string depfile;
    int threads = 1;  ///< At least 1: `--threads`, or else the number of cores.
    LiveOptions live;
};

/// A tool's flags and the layers of its settings. Declare the options, then call `resolve`:
///
///     cli.descriptor("SCENARIO", "a TOML or JSON file");
///     cli.option("--report", "FILE", report, "write the events as JSON Lines");
///     if (!cli.resolve(parameters_of(scenario))) return 0;
///
/// Names and help are string literals. A name may list aliases: "-n,--count".
class CommandLine {
public:
    /// Reads a preset, config or descriptor of the tool's own kind, or returns nothing to have it
    /// read as TOML or JSON.
    using Loader = std::function<std::optional<Value>(const std::string& path)>;

    CommandLine(const Tool& tool, std::vector<std::string> arguments);

    // Options that are no settings: they are in no descriptor and not in `--dump-config`.
    void flag(std::string_view name, bool& field, std::string_view help);
    /// One that writes a file under any name needs its extensions in common/output_names.cpp.
    void option(std::string_view name, std::string_view value, std::string& field, std::string_view help);
    /// May be repeated.
    void option(std::string_view name, std::string_view value, std::vector<std::string>& field,
                std::string_view help);
    /// For checked numbers and choices: `options().add("loops", loops, {1, 99}, "...").with_flag("--loops")`.
    ParameterTable& options() noexcept { return option_table_; }
    /// Positionals are never required, since `--dump-config` and `--live` do without them.
    void positional(std::string_view name, std::string& field, std::string_view help);
    void positional(std::string_view name, std::vector<std::string>& field, std::string_view help);
    /// A positional that names the descriptor layer of the settings.
    void descriptor(std::string_view name, std::string_view help);
    void set_loader(Loader loader) { loader_ = std::move(loader); }

    /// `parse`, read `merged_settings`, `dump_config`. False when there is nothing left to do.
    [[nodiscard]] bool resolve(ParameterTable settings);

    /// Reads the arguments. False after `--help` and the like. Each setting with a flag, nested
    /// ones too, becomes an option. The flag of a `table` takes its members in order, as in
    /// `--base 440,0.4`; that of a `list` is repeated, once for each item.
    [[nodiscard]] bool parse(ParameterTable settings);
    /// Presets, configs, descriptor, `--set` and flags, each laid over the one before and not yet
    /// checked. `descriptor` is for a tool that loads that layer itself.
    [[nodiscard]] Value merged_settings(const Value& descriptor = {}) const;
    [[nodiscard]] const ParameterTable& settings() const noexcept { return settings_; }
    /// Prints the settings as they now stand and returns true, if `--dump-config` was given.
    [[nodiscard]] bool dump_config() const;

    /// What `--set` or a flag gave for a key such as "seed" or "landscape.min_hz", or null.
    [[nodiscard]] Value typed_setting(std::string_view key) const;
    [[nodiscard]] const std::string& descriptor_path() const noexcept { return descriptor_; }
    [[nodiscard]] const CommonOptions& common() const noexcept { return common_; }
    [[nodiscard]] const Tool& tool() const noexcept { return tool_; }
    /// Whether the tool was started with no arguments at all.
    [[nodiscard]] bool empty() const noexcept { return arguments_.empty(); }

private:
    void add_common_options(const std::vector<Option>& numeric);
    [[nodiscard]] bool answer_requests() const;
    [[nodiscard]] Value load(const std::string& path) const;

    Tool tool_;
    std::vector<std::string> arguments_;
    std::vector<Option> options_;
    ParameterTable option_table_;
    ParameterTable settings_;
    Loader loader_;
    CommonOptions common_;

    std::string descriptor_;
    std::string describe_;
    std::vector<std::string> presets_;
    std::vector<std::string> configs_;
    std::vector<std::string> assignments_;
    Value flag_values_ = Value::table();
    bool dump_config_ = false;
    bool help_ = false;
    bool help_all_ = false;
    bool version_ = false;
    bool quiet_ = false;
    bool verbose_ = false;
};

}  // namespace conchordal
