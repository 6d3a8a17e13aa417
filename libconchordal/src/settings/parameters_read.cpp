// Checking written values against a ParameterTable, and saying what is wrong with them.
#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "settings/parameters.hpp"
#include "settings/unit_text.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

using Kind = Parameter::Kind;
using Type = Value::Type;

std::string range_text(const Parameter& parameter) {
    const auto [min, max] = parameter.range;
    const std::string text =
        std::isinf(max) ? "at least " + number_text(min) : number_text(min) + " to " + number_text(max);
    return parameter.unit.empty() ? text : fmt::format("{} {}", text, parameter.unit);
}

std::string count_text(Range count) {
    if (count.min == count.max) return number_text(count.max);
    return (count.min == 0 ? "up" : number_text(count.min)) + " to " + number_text(count.max);
}

std::optional<Value> plain_number(const Parameter& parameter, const Value& value) {
    const std::optional<double> number = number_of(value, parameter.unit);
    if (!number || *number < parameter.range.min || *number > parameter.range.max) return std::nullopt;
    if (parameter.kind == Kind::integer && *number != std::floor(*number)) return std::nullopt;
    return Value(*number);
}

std::optional<Value> plain_boolean(const Value& value) {
    if (value.is(Type::boolean)) return value;
    if (!value.origin.typed) return std::nullopt;
    const std::string& text = value.text();
    if (text == "true" || text == "on" || text == "yes" || text == "1") return Value(true);
    if (text == "false" || text == "off" || text == "no" || text == "0") return Value(false);
    return std::nullopt;
}

std::optional<Value> plain_choice(const Parameter& parameter, const Value& value) {
    const std::string name = value.is(Type::number) ? number_text(value.number()) : value.text();
    const auto& choices = parameter.choices;
    if (std::find(choices.begin(), choices.end(), name) == choices.end()) return std::nullopt;
    return Value(name);
}

std::optional<Value> plain_numbers(const Parameter& parameter, const Value& value) {
    if (static_cast<double>(value.items().size()) > parameter.count.max) return std::nullopt;
    Value numbers = Value::array();
    for (const Value& item : items_of(value)) {
        std::optional<Value> number = plain_number(parameter, item);
        if (!number) return std::nullopt;
        numbers.push(std::move(*number));
    }
    const auto count = static_cast<double>(numbers.items().size());
    if (count == 0 && parameter.load().is(Type::null)) return numbers;
    if (count < parameter.count.min || count > parameter.count.max) return std::nullopt;
    return numbers;
}

/// `value` in the form that `store` takes, or nothing if the setting does not allow it.
std::optional<Value> plain_form(const Parameter& parameter, const Value& value) {
    switch (parameter.kind) {
        case Kind::number:
        case Kind::integer: return plain_number(parameter, value);
        case Kind::boolean: return plain_boolean(value);
        case Kind::choice: return plain_choice(parameter, value);
        case Kind::numbers: return plain_numbers(parameter, value);
        default: break;
    }
    if (!value.is(Type::text) || value.text().find('\0') != std::string::npos) return std::nullopt;
    return parameter.kind == Kind::path ? Value(path_of(value)) : value;
}

/// On text that is no number of the setting's unit. One that is only out of range needs none.
std::string advice_on_number(const Parameter& parameter, const Value& value) {
    if (number_of(value, parameter.unit)) return "";
    std::string text = value.text();
    std::replace(text.begin(), text.end(), ',', '.');
    if (parameter.kind == Kind::number && number_of(text, parameter.unit)) return ", with a decimal point";
    if (const std::string_view kind = kind_of_unit(text); !kind.empty() && !number_of(text, parameter.unit))
        return fmt::format(", not {}", kind);
    if (parameter.unit == "Hz") return ", or a note such as C#3";
    const bool has_digit = text.find_first_of("0123456789") != std::string::npos;
    return parameter.unit == "s" && has_digit ? ", as in 90, 1:30, 1.5min or 250ms" : "";
}

[[noreturn]] void refuse(const Parameter& parameter, const Value& value, const std::string& name) {
    std::string advice;
    if (parameter.kind == Kind::choice && value.is(Type::text)) {
        const std::string guess = suggestion(value.text(), parameter.choices);
        if (guess.ends_with('?')) advice = " (" + guess + ")";
    } else if (parameter.kind == Kind::number || parameter.kind == Kind::integer) {
        advice = advice_on_number(parameter, value);
    } else if (parameter.kind == Kind::list && value.is(Type::table)) {
        advice = fmt::format(": in TOML, start each with [[{}]]", name);
    }
    fail("{}{} = {}: expected {}{}", value.origin.prefix(), name, quote(value), allowed(parameter), advice);
}

void read_list(const Parameter& parameter, const Value& value, const std::string& name) {
    if (!value.is(Type::array)) refuse(parameter, value, name);
    const std::vector<Value>& items = value.items();
    if (static_cast<double>(items.size()) > parameter.count.max) {
        fail("{}{} has {} items: expected {}", value.origin.prefix(), name, items.size(), allowed(parameter));
    }
    // A list with a `store` of its own is kept as written, and its owner checks the items.
    if (parameter.store) return parameter.store(value);
    parameter.reset(items.size());
    for (std::size_t i = 0; i < items.size(); ++i) members_of(parameter, i).read(items[i], name + ".");
}

void read_custom(const Parameter& parameter, const Value& value, const std::string& name) {
    try {
        parameter.store(value);
    } catch (const Error& error) {
        // A setting that reads a table of its own has named the place already.
        const auto& source = value.origin.source;
        if (source && std::string_view(error.what()).starts_with(*source + ":")) throw;
        fail("{}{} = {}: {}", value.origin.prefix(), name, quote(value), error.what());
    }
}

void read_one(const Parameter& parameter, const Value& value, std::string_view prefix) {
    const auto name = [&] { return std::string(prefix).append(parameter.key); };
    if (parameter.kind == Kind::table) return members_of(parameter).read(value, name() + ".");
    if (parameter.kind == Kind::list) return read_list(parameter, value, name());
    if (parameter.kind == Kind::custom) return read_custom(parameter, value, name());
    const std::optional<Value> plain = plain_form(parameter, value);
    if (!plain) refuse(parameter, value, name());
    parameter.store(*plain);
}

/// Where the key that starts `message` was written, or else the table that lacks it.
const Origin& origin_of_fault(const Value& values, std::string_view message) {
    const std::size_t end = message.find_first_of(" .:=[");
    const Value* value = values.find(message.substr(0, end));
    if (value == nullptr) return values.origin;
    const bool deeper = end != std::string_view::npos && message[end] == '.';
    return deeper ? origin_of_fault(*value, message.substr(end + 1)) : value->origin;
}

/// A key that is spelled right but lies one table too high is the commonest slip after a typo.
std::string advice_on_key(const ParameterTable& table, const std::string& key, std::string_view prefix) {
    for (const Parameter& parameter : table.parameters()) {
        if (parameter.kind == Kind::table && members_of(parameter).find(key) != nullptr) {
            return fmt::format("did you mean {}{}.{}?", prefix, parameter.key, key);
        }
    }
    return suggestion(key, table.keys());
}

}  // namespace

std::string allowed(const Parameter& parameter) {
    switch (parameter.kind) {
        case Kind::number: return range_text(parameter);
        case Kind::integer: return "a whole number, " + range_text(parameter);
        case Kind::boolean: return "true or false";
        case Kind::text: return "text";
        case Kind::choice: return either(parameter.choices);
        case Kind::path: return "a file name";
        case Kind::numbers: return count_text(parameter.count) + " numbers, each " + range_text(parameter);
        case Kind::table: return "a table";
        case Kind::list: return "a list of " + count_text(parameter.count) + " tables";
        case Kind::custom: break;
    }
    return "";
}

void ParameterTable::read(const Value& values, std::string_view prefix) const {
    if (!values.is(Type::table) && !values.is(Type::null)) {
        const std::string_view name = prefix.empty() ? "settings" : prefix.substr(0, prefix.size() - 1);
        fail("{}{} = {}: expected a table with {}", values.origin.prefix(), name, quote(values),
             either(keys()));
    }
    for (const auto& [key, value] : values.entries()) {
        if (find(key) != nullptr) continue;
        fail("{}unknown key {}{}: {}", value.origin.prefix(), prefix, key.substr(0, 100),
             advice_on_key(*this, key, prefix));
    }
    // In the order of declaration, so that the order in a file never changes the result.
    for (const Parameter& parameter : parameters_) {
        const Value* value = values.find(parameter.key);
        if (value != nullptr && !value->is(Type::null)) read_one(parameter, *value, prefix);
    }
    for (const auto& rule : rules_) {
        try {
            rule();
        } catch (const Error& error) {
            fail("{}{}{}", origin_of_fault(values, error.what()).prefix(), prefix, error.what());
        }
    }
}

}  // namespace conchordal
