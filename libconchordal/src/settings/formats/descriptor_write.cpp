// Value to TOML and JSON. Written here because both libraries would reorder keys or pad numbers.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "settings/formats/descriptor.hpp"
#include "settings/formats/json_writer.hpp"

namespace conchordal {
namespace {

using Type = Value::Type;

bool is_container(const Value& value) {
    return value.is(Type::array) || value.is(Type::table);
}

bool is_undefined(const Value& value) {
    return value.is(Type::null) || !std::isfinite(value.number());
}

std::string toml_key(const std::string& key) {
    constexpr std::string_view kBare = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    if (!key.empty() && key.find_first_not_of(kBare) == std::string::npos) return key;
    std::string quoted;
    append_quoted(quoted, key);
    return quoted;
}

void write_json(JsonWriter& json, const Value& value) {
    switch (value.type()) {
        case Type::null: json.null(); break;
        case Type::boolean: json.boolean(value.boolean()); break;
        case Type::number: json.number(value.number()); break;
        case Type::text: json.text(value.text()); break;
        case Type::array:
            json.begin_array();
            for (const Value& item : value.items()) write_json(json, item);
            json.end_array();
            break;
        case Type::table:
            json.begin_object();
            for (const auto& [key, member] : value.entries()) write_json(json.key(key), member);
            json.end_object();
            break;
    }
}

void write_json_line(std::string& out, const Value& value, JsonWriter::Spacing spacing) {
    JsonWriter json(out, spacing);
    write_json(json, value);
}

/// Plain values are spelled as in JSON.
void write_toml_line(std::string& out, const Value& value) {
    if (is_undefined(value)) {
        out += "nan";
        return;
    }
    if (!is_container(value)) return write_json_line(out, value, JsonWriter::Spacing::compact);
    out += value.is(Type::array) ? '[' : '{';
    const std::size_t start = out.size();
    for (const Value& item : value.items()) write_toml_line(out += out.size() > start ? ", " : "", item);
    for (const auto& [key, member] : value.entries()) {
        if (is_undefined(member)) continue;
        out += (out.size() > start ? ", " : "") + toml_key(key) + " = ";
        write_toml_line(out, member);
    }
    out += value.is(Type::array) ? ']' : '}';
}

void write_toml_lines(std::string& out, std::string_view text) {
    out += R"(""")";
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        std::string quoted;
        append_quoted(quoted, text.substr(start, end - start));
        out.append("\n").append(quoted, 1, quoted.size() - 2);
        start = end + 1;
    }
    out += R"(""")";
}

void write_indented(std::string& out, const Value& value, std::size_t indent) {
    const auto& entries = value.entries();
    const bool spread = std::any_of(value.items().begin(), value.items().end(), is_container) ||
                        std::any_of(entries.begin(), entries.end(), [indent](const Value::Entry& entry) {
                            return indent == 0 || is_container(entry.value);
                        });
    if (!spread) return write_json_line(out, value, JsonWriter::Spacing::spaced);
    const bool array = value.is(Type::array);
    out += array ? '[' : '{';
    for (std::size_t i = 0; i < (array ? value.items().size() : entries.size()); ++i) {
        out.append(i > 0 ? ",\n" : "\n").append(indent + 2, ' ');
        if (!array) {
            append_quoted(out, entries[i].key);
            out += ": ";
        }
        write_indented(out, array ? value.items()[i] : entries[i].value, indent + 2);
    }
    out.append("\n").append(indent, ' ').append(array ? "]" : "}");
}

bool is_table_list(const Value& value) {
    return !value.items().empty() && std::all_of(value.items().begin(), value.items().end(),
                                                 [](const Value& item) { return item.is(Type::table); });
}

/// Plain keys come first: after a header they would belong to its table.
void write_section(std::string& out, const Value& table, const std::string& prefix) {
    for (const auto& [key, value] : table.entries()) {
        if (is_undefined(value) || value.is(Type::table) || is_table_list(value)) continue;
        out += toml_key(key) + " = ";
        if (value.text().find('\n') != std::string::npos) {
            write_toml_lines(out, value.text());
        } else {
            write_toml_line(out, value);
        }
        out += '\n';
    }
    for (const auto& [key, value] : table.entries()) {
        const std::string name = prefix + toml_key(key);
        if (value.is(Type::table)) {
            out += fmt::format("{}[{}]\n", out.empty() ? "" : "\n", name);
            write_section(out, value, name + ".");
        } else if (is_table_list(value)) {
            for (const Value& item : value.items()) {
                out += fmt::format("{}[[{}]]\n", out.empty() ? "" : "\n", name);
                write_section(out, item, name + ".");
            }
        }
    }
}

}  // namespace

std::string to_toml(const Value& table) {
    std::string out;
    write_section(out, table, "");
    return out;
}

std::string to_json(const Value& value) {
    std::string out;
    write_json_line(out, value, JsonWriter::Spacing::compact);
    return out;
}

std::string to_pretty_json(const Value& value) {
    std::string out;
    write_indented(out, value, 0);
    return out + '\n';
}

}  // namespace conchordal
