// Declaring and reading `[[section]]`.
#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>

#include "core/error.hpp"
#include "score/formats/midi_notes.hpp"
#include "score/formats/sections.hpp"
#include "settings/value_text.hpp"
#include "system/log.hpp"
#include "system/words.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kLongestSectionName = 200;

/// A section, and the text that is read once its key and meter are known.
struct SectionKeys {
    Section section;
    std::string chords;
};

void store_metre(Section& section, const Value& value) {
    section.metre = parse_metre(value.is(Value::Type::number) ? number_text(value.number()) : value.text());
    if (!section.metre || section.metre->beats() > kMostBeatsInBar)
        fail("expected 1 to {} beats, or a time signature such as \"6/8\"", kMostBeatsInBar);
}

void store_parts(Section& section, const Value& value) {
    std::vector<std::string>& parts = section.parts.emplace();
    for (const Value& item : items_of(value)) {
        if (!item.is(Value::Type::text)) fail(R"(expected a list of tags, such as ["bass", "melody"])");
        parts.push_back(item.text());
    }
}

void check_notes_table(const Value& value) {
    const auto is_text = [](const Value::Entry& entry) { return entry.value.is(Value::Type::text); };
    if (!value.is(Value::Type::table) || !std::ranges::all_of(value.entries(), is_text))
        fail("expected a text for each tag, as in notes.melody = \"C4:2 E4:2\"");
}

void declare_section_keys(ParameterTable& table, SectionKeys& keys) {
    Section& section = keys.section;
    const auto unset = [] { return Value{}; };
    table.add("name", section.name,
              "a name that has come before returns to that section, and takes over its keys");
    table.add("bars", section.bars, {1, kMostBars}, "its length");
    table.add("until", section.until, {0.001, 86400}, "in place of bars, the time at which it ends");
    table.add("home", section.home, {8, 24000}, "its keynote; unset, that of the piece");
    Parameter& mode = table.custom(
        "mode",
        [&section](const Value& value) {
            section.mode =
                static_cast<Mode>(std::ranges::find(kModeNames, value.text()) - kModeNames.begin());
        },
        unset, "its mode; unset, that of the piece");
    mode.kind = Parameter::Kind::choice;
    mode.choices.assign(kModeNames.begin(), kModeNames.end());
    table.add("bpm", section.bpm, {10, 600}, "its beats in a minute; unset, those of the piece");
    table.custom(
        "meter", [&section](const Value& value) { store_metre(section, value); }, unset,
        "its beats in a bar, or a time signature such as \"6/8\"; unset, that of the piece");
    table.add("phrase", section.phrase, {1, 64}, "the bars in each of its phrases");
    table.numbers("tension", section.tension, {0, 1000}, {0, 1},
                  "a level, or a curve from its first bar to its last");
    table.custom(
        "parts", [&section](const Value& value) { store_parts(section, value); }, unset,
        "a list of the tags that play in it");
    table.add("chords", keys.chords,
              "bars of letters or Roman numerals, as in \"Am | G/B | ? | ii7 . . V7\"; a short list repeats");
    table.custom(
        "notes", check_notes_table, unset,
        "for each tag a MIDI file, or bars of PITCH:BEATS, as in notes.melody = \"A4:1 r:1 [C5 E5]:2 | ?\"");
}

/// So that it means the same in a file in any folder as it did where it was written.
Value self_contained(Value sections) {
    for (Value& section : sections.items()) {
        for (const std::string_view key : {"parts", "tension"}) {
            Value* list = section.find(key);
            if (list != nullptr && list->origin.typed && !list->text().empty())
                *list = Value::array(items_of(*list));
        }
        Value* notes = section.find("notes");
        if (notes == nullptr) continue;
        for (const auto& [tag, text] : notes->entries()) {
            if (names_midi_file(text)) *notes->find(tag) = std::filesystem::absolute(path_of(text)).string();
        }
    }
    return sections;
}

bool is_blank(const Value* value) noexcept {
    return value != nullptr && value->is(Value::Type::text) && value->text().empty();
}

class SectionReader {
public:
    explicit SectionReader(const SectionContext& context) : context_(context) {
        for (const ScorePart& part : context.parts) tags_.emplace_back(part.name);
    }

    Section read(const Value& table) {
        ++number_;
        const Value* name = table.find("name");
        const auto found = name != nullptr ? firsts_.find(name->text()) : firsts_.end();
        const First* first = found != firsts_.end() ? &found->second : nullptr;
        Section section = read_keys(table, first != nullptr ? first->keys : Section{});
        if (first == nullptr && !section.name.empty()) firsts_.emplace(section.name, First{&table, section});
        label_ = section.name.empty() ? fmt::format("section {}", number_)
                 : first == nullptr
                     ? "section " + quoted_word(section.name)
                     : fmt::format("section {} ({} again)", number_, quoted_word(section.name));
        read_texts(table, first != nullptr ? first->table : nullptr, section);
        count(table, section);
        return section;
    }

private:
    /// Its `keys` lack the chords and the notes.
    struct First {
        const Value* table = nullptr;
        Section keys;
    };

    [[nodiscard]] Section read_keys(const Value& written, Section inherited) const {
        Value table = written;
        const auto forget = [&table](std::string_view key, auto& field) {
            if (!is_blank(table.find(key))) return;
            table.erase(key);
            field = {};
        };
        SectionKeys keys{std::move(inherited), {}};
        Section& section = keys.section;
        section.until.reset();
        forget("bars", section.bars);
        forget("until", section.until);
        forget("home", section.home);
        forget("mode", section.mode);
        forget("bpm", section.bpm);
        forget("meter", section.metre);
        forget("phrase", section.phrase);
        forget("tension", section.tension);
        forget("parts", section.parts);
        if (const Value* until = table.find("until")) {
            if (table.find("bars") != nullptr)
                fail("{}a section has both bars and until: keep one of them", until->origin.prefix());
            section.bars.reset();
        }
        ParameterTable parameters;
        declare_section_keys(parameters, keys);
        parameters.read(table, "section.");
        if (section.name.size() > kLongestSectionName)
            fail("{}section.name is too long: expected at most {} bytes", table.origin.prefix(),
                 kLongestSectionName);
        if (const Value* parts = table.find("parts"); parts != nullptr && section.parts) {
            for (const std::string& tag : *section.parts) check_tag(tag, parts->origin, "section.parts");
        }
        return section;
    }

    void check_tag(const std::string& tag, const Origin& origin, std::string_view key) const {
        if (std::ranges::find(tags_, tag) != tags_.end()) return;
        fail("{}{}: no part has the tag {}: {}", origin.prefix(), key, quoted_word(tag),
             tags_.empty() ? "give a [[spawn]] a role" : suggestion(tag, tags_));
    }

    void read_texts(const Value& own, const Value* first, Section& section) {
        const int bars = section.bars.value_or(kMostBars);
        const Value* own_chords = own.find("chords");
        if (const Value* chords =
                own_chords != nullptr || first == nullptr ? own_chords : first->find("chords")) {
            section.chords = read_chords({chords->text(), chords->origin, label_ + ", chords",
                                          chords == own_chords ? bars : kMostBars},
                                         context_.notation(section), budget_);
            section.chords.resize(std::min(section.chords.size(), static_cast<std::size_t>(bars)));
        }
        const Value none;
        const Value& own_notes = own.find("notes") != nullptr ? *own.find("notes") : none;
        for (const auto& [tag, text] : own_notes.entries()) {
            check_tag(tag, text.origin, label_ + ", notes");
            read_part(tag, text, bars, section);
            warn_if_silent(tag, text, section);
        }
        if (const Value* notes = first != nullptr ? first->find("notes") : nullptr) {
            for (const auto& [tag, text] : notes->entries()) {
                if (own_notes.find(tag) == nullptr) read_part(tag, text, kMostBars, section);
            }
        }
    }

    void read_part(const std::string& tag, const Value& value, int most_bars, Section& section) {
        const NotationContext notation = context_.notation(section, tag);
        const NotationText text{value.text(), value.origin, label_ + ", notes." + tag, most_bars};
        const int bars = section.bars.value_or(kMostBars);
        WrittenNotes notes;
        if (names_midi_file(value)) {
            try {
                const std::string path = path_of(value);
                const auto [entry, is_new] = midi_files_.try_emplace(path, path);
                const Metre own = entry->second.metre();
                notes = entry->second.bars_of(tag, notation, bars, budget_);
                if (is_new && own != notation.metre) {
                    log_warning("{}{}: {} is in {}, but is barred in {}: give the section meter = \"{}\"",
                                value.origin.prefix(), text.label, path, own.name(), notation.metre.name(),
                                own.name());
                }
            } catch (const Error& error) {
                fail("{}{}: {}", value.origin.prefix(), text.label, error.what());
            }
        } else {
            notes = read_notes(text, notation, budget_);
        }
        cut_notes(notes, bars, notation.metre);
        if (!budget_.spend(1)) fail("{}{}", value.origin.prefix(), SignBudget::refusal());
        if (!notes.empty()) section.notes.emplace(tag, std::move(notes));
    }

    void warn_if_silent(const std::string& tag, const Value& text, const Section& section) const {
        const auto covers = [&tag](const std::string& part) {
            return tag == part || tag.starts_with(part + "-");
        };
        if (!section.parts || !section.notes.contains(tag) || std::ranges::any_of(*section.parts, covers))
            return;
        log_warning("{}{} has notes for {}, which is not among its parts", text.origin.prefix(), label_, tag);
    }

    void count(const Value& table, const Section& section) {
        std::size_t written = std::max<std::size_t>(section.chords.size(), 1);
        for (const auto& [tag, notes] : section.notes) written = std::max(written, notes.size());
        bars_ += section.bars ? static_cast<std::size_t>(*section.bars) : written;
        if (bars_ > kMostBars)
            fail("{}{}: too many bars: expected at most {} in all sections", table.origin.prefix(), label_,
                 kMostBars);
        if (!budget_.spend(section.tension.size() + (section.parts ? section.parts->size() : 0)))
            fail("{}{}", table.origin.prefix(), SignBudget::refusal());
        if (!section.until) return;
        if (*section.until <= until_) {
            fail("{}{}: until = {}: expected a time after {} s, at which an earlier section ends",
                 table.find("until")->origin.prefix(), label_, section.until->value, until_.value);
        }
        until_ = *section.until;
    }

    const SectionContext& context_;
    std::vector<std::string_view> tags_;
    std::map<std::string, First> firsts_;
    std::map<std::string, MidiNotes> midi_files_;
    SignBudget budget_;
    std::string label_;  // of the section that is being read
    int number_ = 0;
    std::size_t bars_ = 0;
    Seconds until_;
};

}  // namespace

NotationContext SectionContext::notation(const Section& section, std::string_view part) const {
    const auto found = std::ranges::find(parts, part, &ScorePart::name);
    return {{section.home ? pitch_of(*section.home) : key.home, section.mode.value_or(key.mode)},
            section.metre.value_or(metre),
            found != parts.end() && found->is_drums};
}

void declare_sections(ParameterTable& table, Value& raw) {
    Parameter& list = table.custom(
        "section", [&raw](const Value& value) { raw = value; },
        [&raw] { return raw.items().empty() ? Value{} : self_contained(raw); },
        "The sections of a piece with roles, in order. What is written is kept, and what is left out is "
        "grown.");
    list.kind = Parameter::Kind::list;
    list.count = {0, kMostBars};
    list.members = [keys = std::make_shared<SectionKeys>()](ParameterTable& members, std::size_t) {
        declare_section_keys(members, *keys);
    };
    list.reset = [](std::size_t) {};
    list.size = [] { return std::size_t{0}; };
}

std::vector<Section> read_sections(const Value& array, const SectionContext& context) {
    if (!array.is(Value::Type::array) && !array.is(Value::Type::null))
        fail("{}section = {}: expected a list of tables", array.origin.prefix(), quote(array));
    SectionReader reader(context);
    std::vector<Section> sections;
    for (const Value& table : array.items()) sections.push_back(reader.read(table));
    return sections;
}

}  // namespace conchordal
