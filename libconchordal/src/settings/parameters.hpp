#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "core/units.hpp"
#include "settings/value.hpp"

namespace conchordal {

class ParameterTable;

/// Inclusive limits. For a list, the limits of each number in it.
struct Range {
    double min = 0;
    double max = 0;
};

/// One setting, bound to the field that holds it. The field's initial value is the default.
struct Parameter {
    enum class Kind { number, integer, boolean, text, choice, path, numbers, table, list, custom };

    std::string_view key;
    Kind kind = Kind::number;
    std::string_view unit;  ///< "Hz" also admits note names. Any number may be written "3/2".
    Range range;
    std::string_view help;
    std::string_view flag;  ///< Such as "--duration", if the setting has a flag of its own.
    std::vector<std::string_view> choices;
    Range count;  ///< How many items `numbers` and `list` take.

    /// Receives a value that has been checked and brought to its plain form. Unused by `table`.
    /// `custom` gets the value as written, and so does a `list` that has one.
    std::function<void(const Value&)> store;
    /// The present value; null for an optional setting that is unset.
    std::function<Value()> load;
    /// The field itself if it is a plain number, so that a timeline can ramp it.
    double* field = nullptr;
    /// `table`: declares the members (the index is ignored). `list`: those of one item.
    std::function<void(ParameterTable&, std::size_t)> members;
    /// `list`: replaces the items with this many default ones, and reports the present count.
    std::function<void(std::size_t)> reset;
    std::function<std::size_t()> size;

    Parameter& with_flag(std::string_view name) {
        flag = name;
        return *this;
    }
    Parameter& with_unit(std::string_view name) {
        unit = name;
        return *this;
    }
};

/// What a setting accepts, as errors and help put it: "0 to 1", "sine or harmonic".
std::string allowed(const Parameter& parameter);

/// The table of a nested struct, or of one item of a list.
ParameterTable members_of(const Parameter& parameter, std::size_t index = 0);

/// The settings of one struct. Reading, validation, flags, help, `--dump-config` and the
/// reference pages all come from it. A struct joins by providing, in its own namespace,
///
///     void declare(ParameterTable& table, LandscapeSettings& settings) {
///         table.add("mirror_weight", settings.mirror_weight, {0, 1}, "0 favours major, 1 minor");
///     }
///
/// A table points into its struct and must not outlive it. Keys and help are string literals.
class ParameterTable {
public:
    /// A double, an int, a std::int64_t or a Quantity, or a std::optional of one of them.
    template <class Field>
    Parameter& add(std::string_view key, Field& field, Range range, std::string_view help) {
        return bind_number(key, slot(field), range, help);
    }
    Parameter& add(std::string_view key, bool& field, std::string_view help);
    Parameter& add(std::string_view key, std::string& field, std::string_view help);
    /// A file name. One written in a descriptor is relative to that file; empty means unset.
    Parameter& path(std::string_view key, std::string& field, std::string_view help);
    /// A list of between `count.min` and `count.max` numbers, `1,2` on the command line.
    /// An empty list means unset.
    Parameter& numbers(std::string_view key, std::vector<double>& field, Range count, Range range,
                       std::string_view help);
    Parameter& pair(std::string_view key, std::array<double, 2>& field, Range range, std::string_view help);
    /// Anything else. `store` throws an Error saying what is expected; the table adds the place.
    Parameter& custom(std::string_view key, std::function<void(const Value&)> store,
                      std::function<Value()> load, std::string_view help);

    /// An enum whose values count from 0 in the order of `names`.
    template <class Enum>
    Parameter& choice(std::string_view key, Enum& field, std::initializer_list<std::string_view> names,
                      std::string_view help) {
        return bind_choice(
            key, [&field](int index) { field = static_cast<Enum>(index); },
            [&field] { return static_cast<int>(field); }, names, help);
    }

    /// A nested struct that has its own `declare`.
    template <class Settings>
    Parameter& table(std::string_view key, Settings& field, std::string_view help) {
        Parameter& parameter = append(key, Parameter::Kind::table, help);
        parameter.members = [&field](ParameterTable& table, std::size_t) { declare(table, field); };
        return parameter;
    }

    /// Up to `limit` such structs: `[[key]]` in TOML.
    template <class Settings>
    Parameter& list(std::string_view key, std::vector<Settings>& field, std::size_t limit,
                    std::string_view help) {
        Parameter& parameter = append(key, Parameter::Kind::list, help);
        parameter.count = {0, static_cast<double>(limit)};
        parameter.members = [&field](ParameterTable& table, std::size_t i) { declare(table, field[i]); };
        parameter.reset = [&field](std::size_t count) { field.assign(count, Settings{}); };
        parameter.size = [&field] { return field.size(); };
        return parameter;
    }

    /// A rule across settings, run after each `read`. It throws an Error that starts with the key
    /// at fault ("range = [9, 3]: expected the lower end first"); the table adds the place.
    void check(std::function<void()> rule) { rules_.push_back(std::move(rule)); }

    /// Stores what `values` names and leaves the rest. Throws on an unknown key or a bad value.
    /// `prefix` is this table's place in messages, such as "spawn.".
    void read(const Value& values, std::string_view prefix = "") const;
    /// Every setting that has a value. Reading it back restores the struct exactly.
    [[nodiscard]] Value dump() const;

    [[nodiscard]] const Parameter* find(std::string_view key) const noexcept;
    [[nodiscard]] std::vector<std::string_view> keys() const;
    [[nodiscard]] const std::vector<Parameter>& parameters() const noexcept { return parameters_; }

private:
    /// How to reach a numeric field, whatever its type.
    struct NumberSlot {
        void* field = nullptr;
        void (*store)(void*, double) = nullptr;
        std::optional<double> (*load)(const void*) = nullptr;
        double* direct = nullptr;
        bool integer = false;
        std::string_view unit;
    };

    template <class Number>
    static constexpr std::string_view kUnitOf = std::is_same_v<Number, Hz>         ? "Hz"
                                                : std::is_same_v<Number, Seconds>  ? "s"
                                                : std::is_same_v<Number, Cents>    ? "cents"
                                                : std::is_same_v<Number, Decibels> ? "dB"
                                                                                   : "";

    template <class Number>
    static double plain(Number number) {
        if constexpr (std::is_arithmetic_v<Number>) {
            return static_cast<double>(number);
        } else {
            return number.value;
        }
    }

    template <class Number>
    static NumberSlot slot(Number& field) {
        NumberSlot slot{
            &field,
            [](void* to, double x) { *static_cast<Number*>(to) = static_cast<Number>(x); },
            [](const void* from) { return std::optional(plain(*static_cast<const Number*>(from))); },
            nullptr,
            std::is_integral_v<Number>,
            kUnitOf<Number>};
        if constexpr (std::is_same_v<Number, double>) slot.direct = &field;
        if constexpr (!std::is_arithmetic_v<Number>) slot.direct = &field.value;
        return slot;
    }

    template <class Number>
    static NumberSlot slot(std::optional<Number>& field) {
        using Field = std::optional<Number>;
        return {&field,
                [](void* to, double x) { *static_cast<Field*>(to) = static_cast<Number>(x); },
                [](const void* from) {
                    const Field& held = *static_cast<const Field*>(from);
                    return held ? std::optional(plain(*held)) : std::nullopt;
                },
                nullptr,
                std::is_integral_v<Number>,
                kUnitOf<Number>};
    }

    Parameter& append(std::string_view key, Parameter::Kind kind, std::string_view help);
    Parameter& bind_number(std::string_view key, const NumberSlot& slot, Range range, std::string_view help);
    Parameter& bind_choice(std::string_view key, std::function<void(int)> store, std::function<int()> load,
                           std::initializer_list<std::string_view> names, std::string_view help);

    std::vector<Parameter> parameters_;
    std::vector<std::function<void()>> rules_;
};

/// The table of `settings`.
template <class Settings>
ParameterTable parameters_of(Settings& settings) {
    ParameterTable table;
    declare(table, settings);
    return table;
}

}  // namespace conchordal
