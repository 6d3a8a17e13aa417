// Writing `[[section]]`.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "music/spelling.hpp"
#include "score/formats/sections.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal {
namespace {

/// By name if that reads back as the very same number.
Value home_value(Hz home, const Key& key) {
    const std::string name = pitch_name(pitch_of(home), key);
    return parse_note(name) == home ? Value(name) : Value(home.value);
}

Value metre_value(Metre metre) {
    return metre.unit == 4 ? Value(metre.count) : Value(metre.name());
}

template <class Item>
Value list_value(const std::vector<Item>& items) {
    return Value::array(std::vector<Value>(items.begin(), items.end()));
}

/// The keys that are neither chords nor notes. `""` keeps one from being taken over.
Value plain_keys(const Section& section, const Section& first, const Key& key) {
    Value table = Value::table();
    const auto put = [&table](std::string_view name, const auto& own, const auto& inherited, auto to_value) {
        if (own != inherited) table.set(name, own ? Value(to_value(*own)) : Value(""));
    };
    const auto as_it_is = [](auto number) { return number; };
    if (!section.name.empty()) table.set("name", section.name);
    if (section.until && !section.bars) {
        table.set("until", section.until->value);
    } else {
        put("bars", section.bars, first.bars, as_it_is);
    }
    put("home", section.home, first.home, [&key](Hz home) { return home_value(home, key); });
    put("mode", section.mode, first.mode, mode_name);
    put("bpm", section.bpm, first.bpm, as_it_is);
    put("meter", section.metre, first.metre, metre_value);
    put("phrase", section.phrase, first.phrase, as_it_is);
    if (section.tension != first.tension)
        table.set("tension",
                  section.tension.size() == 1 ? Value(section.tension[0]) : list_value(section.tension));
    put("parts", section.parts, first.parts, list_value<std::string>);
    return table;
}

std::string bars_line(std::string_view key, const std::vector<std::string>& bars) {
    const std::string text = join_bars(bars);
    return to_toml(Value::table().set(key, text.find('\n') != text.npos ? text + "\n" : text));
}

/// In the order of the parts.
std::vector<std::string> tags_of(const Section& section, const Section& first,
                                 const SectionContext& context) {
    std::vector<std::string> tags;
    const auto add = [&](const std::string& tag) {
        const bool is_written = section.notes.contains(tag) || first.notes.contains(tag);
        if (is_written && std::ranges::find(tags, tag) == tags.end()) tags.push_back(tag);
    };
    for (const ScorePart& part : context.parts) add(part.name);
    for (const auto& [tag, notes] : section.notes) add(tag);
    return tags;
}

std::string write_section_table(const Section& section, const Section& first, const SectionContext& context) {
    const NotationContext notation = context.notation(section);
    const bool keeps_metre = notation.metre == context.notation(first).metre;
    std::string text = "\n[[section]]\n" + to_toml(plain_keys(section, first, notation.key));
    if (section.chords != first.chords || (!keeps_metre && !section.chords.empty()))
        text += bars_line("chords", write_chords(section.chords, notation));
    const WrittenNotes none;
    const auto notes_of = [&none](const Section& owner, const std::string& tag) -> const WrittenNotes& {
        const auto found = owner.notes.find(tag);
        return found != owner.notes.end() ? found->second : none;
    };
    for (const std::string& tag : tags_of(section, first, context)) {
        const WrittenNotes& notes = notes_of(section, tag);
        if (keeps_metre && notes == notes_of(first, tag)) continue;
        text += "notes." + bars_line(tag, write_notes(notes, context.notation(section, tag), section.chords));
    }
    return text;
}

}  // namespace

std::string write_sections(std::span<const Section> sections, const SectionContext& context) {
    const Section blank;
    std::map<std::string_view, const Section*> firsts;
    std::string text;
    for (const Section& section : sections) {
        const Section* first = firsts.emplace(section.name, &section).first->second;
        text +=
            write_section_table(section, first == &section || section.name.empty() ? blank : *first, context);
    }
    return text;
}

}  // namespace conchordal
