#include "settings/formats/assignment.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/tags.hpp"
#include "settings/value_text.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

using Type = Value::Type;

void set_origins(Value& value, const Origin& origin) {
    value.origin = origin;
    for (Value& item : value.items()) set_origins(item, origin);
    for (const Value::Entry& entry : value.entries()) set_origins(*value.find(entry.key), origin);
}

/// As "[live] take 2" does: a bracket or a quote opens the text and closes, but does not end it.
bool closes_early(std::string_view text) {
    const char closer = text[0] == '[' ? ']' : text[0] == '{' ? '}' : '"';
    const std::size_t last = text.rfind(closer);
    return last != text.npos && last > 0 && text.find_first_not_of(' ', last + 1) != text.npos;
}

/// The first name of `path`, for an item of `list`: the longest tag that fits, for a tag may hold dots.
std::string_view leading_name(const Value& list, std::string_view path) {
    std::string_view name = path.substr(0, path.find('.'));
    for (const Value& item : list.items()) {
        const Value* tag = item.find("tag");
        const std::size_t size = tag != nullptr ? tag->text().size() : 0;
        if (size > name.size() && path.starts_with(tag->text()) && (path.size() == size || path[size] == '.'))
            name = path.substr(0, size);
    }
    return name;
}

/// Keeps only one of the items with a tag, if `rest` begins with its index, and takes that off.
void narrow(std::vector<Value*>& items, std::string_view& rest, std::string_view key) {
    const std::string_view index = rest.substr(0, rest.find('.'));
    if (index.empty() || index.find_first_not_of("0123456789") != index.npos) return;
    const double number = parse_number(index).value_or(static_cast<double>(items.size()));
    if (number >= static_cast<double>(items.size()))
        fail("--set: {}: no item {} has that tag: expected an index from 0 to {}", key, index,
             items.size() - 1);
    items.front() = items[static_cast<std::size_t>(number)];
    items.resize(1);
    rest.remove_prefix(std::min(index.size() + 1, rest.size()));
}

/// The items of `list` that `name` reaches.
std::vector<Value*> select(Value& list, std::string_view name, std::string_view key) {
    const std::string_view usual_tag = key.starts_with("spawn.") ? kUsualTag : "";
    std::vector<Value*> chosen;
    std::vector<std::string_view> tags;
    for (Value& item : list.items()) {
        const Value* written = item.find(key.starts_with("section.") ? "name" : "tag");
        const Value* role = item.find("role");
        if (written == nullptr && role != nullptr && role->text() != "none") written = role;
        const std::string_view tag = written != nullptr ? written->text() : usual_tag;
        if (tag.empty()) continue;
        if (tag == name) chosen.push_back(&item);
        if (tags.size() < 20 && std::count(tags.begin(), tags.end(), tag) == 0) tags.push_back(tag);
    }
    for (std::size_t i = 0; chosen.empty() && i < list.items().size(); ++i) {
        if (name == std::to_string(i)) chosen.push_back(&list.items()[i]);
    }
    if (!chosen.empty()) return chosen;
    if (list.items().empty()) fail("--set: {}: the list is empty", key);
    const std::string index = fmt::format("an index from 0 to {}", list.items().size() - 1);
    if (tags.empty()) fail("--set: {}: no item is called {}: expected {}", key, name, index);
    tags.emplace_back(index);
    fail("--set: {}: no item has the tag {}: {}", key, name, suggestion(name, tags));
}

void assign(Value& node, const Value* defaults, std::string_view rest, std::string_view key,
            const Value& value) {
    if (rest.empty()) return node.merge(value);
    if (node.is(Type::null) && defaults != nullptr && defaults->is(Type::array)) {
        node = *defaults;
        set_origins(node, value.origin);
    }
    const std::string_view name = leading_name(node, rest);
    rest.remove_prefix(std::min(name.size() + 1, rest.size()));
    if (node.is(Type::array)) {
        std::vector<Value*> items = select(node, name, key);
        if (items.front()->is(Type::table)) narrow(items, rest, key);
        for (Value* item : items) assign(*item, nullptr, rest, key, value);
        return;
    }
    if (!node.is(Type::table) && !node.is(Type::null))
        fail("--set: {}: {} has no {}", key, quote(node), name);
    assign(member_of(node, name, value.origin), defaults != nullptr ? defaults->find(name) : nullptr, rest,
           key, value);
}

}  // namespace

Value typed_text(const std::string& text, const std::string& flag) {
    Value value(text);
    value.origin = {std::make_shared<const std::string>(flag), 0, true};
    return value;
}

Value& member_of(Value& table, std::string_view key, const Origin& origin) {
    if (table.find(key) == nullptr) table.set(key, {}).find(key)->origin = origin;
    return *table.find(key);
}

Value assigned_value(const std::string& assignment, bool takes_text) {
    const std::size_t start = assignment.find_first_not_of(' ', assignment.find('=') + 1);
    Value typed = typed_text(assignment.substr(std::min(start, assignment.size())), "--set");
    if (typed.text().find_first_of(takes_text ? "\"" : "[{\"") != 0) return typed;
    try {
        Value value = *parse_toml("value = " + valid_utf8(typed.text()), "--set").find("value");
        set_origins(value, typed.origin);
        return value;
    } catch (const Error&) {
        if (!closes_early(typed.text())) throw;
    }
    return typed;
}

void apply_assignment(Value& tree, const std::string& assignment, const Value& defaults, bool takes_text) {
    std::string key = assignment.substr(0, assignment.find('='));
    const bool has_value = key.size() < assignment.size();
    key.erase(key.find_last_not_of(' ') + 1);
    if (!has_value || key.empty() || key.ends_with('.') ||
        std::count(key.begin(), key.end(), '.') >= kMaxNesting) {
        fail("--set: {}: expected KEY=VALUE", quote(assignment));
    }
    assign(tree, &defaults, key, key, assigned_value(assignment, takes_text));
}

}  // namespace conchordal
