// Declaring and dumping settings. parameters_read.cpp checks and stores them.
#include "settings/parameters.hpp"

#include <algorithm>
#include <filesystem>

namespace conchordal {
namespace {

template <class Numbers>
Value array_of(const Numbers& numbers) {
    return Value::array(std::vector<Value>(numbers.begin(), numbers.end()));
}

/// Absolute, so that a dumped config works from any folder.
std::string anchored(const std::string& path) {
    if (path.empty() || path == "-") return path;
    std::error_code error;
    const std::filesystem::path whole = std::filesystem::absolute(path, error);
    return error ? path : whole.string();
}

Value dump_one(const Parameter& parameter) {
    if (parameter.kind == Parameter::Kind::table) return members_of(parameter).dump();
    if (parameter.load) return parameter.load();
    if (parameter.kind != Parameter::Kind::list) return {};
    Value items = Value::array();
    for (std::size_t i = 0; i < parameter.size(); ++i) items.push(members_of(parameter, i).dump());
    return items;
}

}  // namespace

ParameterTable members_of(const Parameter& parameter, std::size_t index) {
    ParameterTable table;
    parameter.members(table, index);
    return table;
}

Parameter& ParameterTable::append(std::string_view key, Parameter::Kind kind, std::string_view help) {
    Parameter& parameter = parameters_.emplace_back();
    parameter.key = key;
    parameter.kind = kind;
    parameter.help = help;
    return parameter;
}

Parameter& ParameterTable::bind_number(std::string_view key, const NumberSlot& slot, Range range,
                                       std::string_view help) {
    Parameter& parameter =
        append(key, slot.integer ? Parameter::Kind::integer : Parameter::Kind::number, help);
    parameter.unit = slot.unit;
    parameter.range = range;
    parameter.field = slot.direct;
    parameter.store = [field = slot.field, store = slot.store](const Value& value) {
        store(field, value.number());
    };
    parameter.load = [field = slot.field, load = slot.load] {
        const std::optional<double> number = load(field);
        return number ? Value(*number) : Value{};
    };
    return parameter;
}

Parameter& ParameterTable::bind_choice(std::string_view key, std::function<void(int)> store,
                                       std::function<int()> load,
                                       std::initializer_list<std::string_view> names, std::string_view help) {
    Parameter& parameter = append(key, Parameter::Kind::choice, help);
    parameter.choices = names;
    parameter.store = [store = std::move(store), choices = parameter.choices](const Value& value) {
        store(static_cast<int>(std::find(choices.begin(), choices.end(), value.text()) - choices.begin()));
    };
    parameter.load = [load = std::move(load), choices = parameter.choices] {
        const auto index = static_cast<std::size_t>(load());
        return index < choices.size() ? Value(choices[index]) : Value{};
    };
    return parameter;
}

Parameter& ParameterTable::add(std::string_view key, bool& field, std::string_view help) {
    Parameter& parameter = append(key, Parameter::Kind::boolean, help);
    parameter.store = [&field](const Value& value) { field = value.boolean(); };
    parameter.load = [&field] { return Value(field); };
    return parameter;
}

Parameter& ParameterTable::add(std::string_view key, std::string& field, std::string_view help) {
    Parameter& parameter = append(key, Parameter::Kind::text, help);
    parameter.store = [&field](const Value& value) { field = value.text(); };
    parameter.load = [&field] { return Value(field); };
    return parameter;
}

Parameter& ParameterTable::path(std::string_view key, std::string& field, std::string_view help) {
    Parameter& parameter = add(key, field, help);
    parameter.kind = Parameter::Kind::path;
    parameter.load = [&field] { return field.empty() ? Value{} : Value(anchored(field)); };
    return parameter;
}

Parameter& ParameterTable::numbers(std::string_view key, std::vector<double>& field, Range count, Range range,
                                   std::string_view help) {
    Parameter& parameter = append(key, Parameter::Kind::numbers, help);
    parameter.count = count;
    parameter.range = range;
    parameter.store = [&field](const Value& value) {
        field.clear();
        for (const Value& item : value.items()) field.push_back(item.number());
    };
    // Where an empty list is allowed it may stand in place of a default that is not empty.
    parameter.load = [&field, count] { return field.empty() && count.min > 0 ? Value{} : array_of(field); };
    return parameter;
}

Parameter& ParameterTable::pair(std::string_view key, std::array<double, 2>& field, Range range,
                                std::string_view help) {
    Parameter& parameter = append(key, Parameter::Kind::numbers, help);
    parameter.count = {2, 2};
    parameter.range = range;
    parameter.store = [&field](const Value& value) {
        field = {value.items()[0].number(), value.items()[1].number()};
    };
    parameter.load = [&field] { return array_of(field); };
    return parameter;
}

Parameter& ParameterTable::custom(std::string_view key, std::function<void(const Value&)> store,
                                  std::function<Value()> load, std::string_view help) {
    Parameter& parameter = append(key, Parameter::Kind::custom, help);
    parameter.store = std::move(store);
    parameter.load = std::move(load);
    return parameter;
}

Value ParameterTable::dump() const {
    Value values = Value::table();
    for (const Parameter& parameter : parameters_) {
        Value value = dump_one(parameter);
        if (!value.is(Value::Type::null)) values.set(parameter.key, std::move(value));
    }
    return values;
}

const Parameter* ParameterTable::find(std::string_view key) const noexcept {
    for (const Parameter& parameter : parameters_) {
        if (parameter.key == key) return &parameter;
    }
    return nullptr;
}

std::vector<std::string_view> ParameterTable::keys() const {
    std::vector<std::string_view> keys;
    keys.reserve(parameters_.size());
    for (const Parameter& parameter : parameters_) keys.push_back(parameter.key);
    return keys;
}

}  // namespace conchordal
