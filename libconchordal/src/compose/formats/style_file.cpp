#include "compose/formats/style_file.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compose/patterns/parts.hpp"
#include "core/error.hpp"
#include "music/drums.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostStyleEntries = 200;
constexpr Range kOdds{0, 1e6};
constexpr Range kLogOdds{-12, 12};

/// A key that is read by `store`, and has no default to show.
void add_custom(ParameterTable& table, std::string_view key, std::function<void(const Value&)> store,
                std::string_view help) {
    table.custom(
        key, std::move(store), [] { return Value{}; }, help);
}

/// A table whose keys `declare_keys` adds.
void add_table(ParameterTable& table, std::string_view key,
               const std::function<void(ParameterTable&)>& declare_keys, std::string_view help) {
    Parameter& parameter = table.custom(key, {}, {}, help);
    parameter.kind = Parameter::Kind::table;
    parameter.members = [declare_keys](ParameterTable& members, std::size_t) { declare_keys(members); };
}

const std::vector<Value>& texts_in(const Value& list) {
    const auto is_text = [](const Value& item) { return item.is(Value::Type::text); };
    if (!list.is(Value::Type::array) || list.items().size() > kMostStyleEntries ||
        !std::ranges::all_of(list.items(), is_text))
        fail("expected a list of up to {} texts", kMostStyleEntries);
    return list.items();
}

void declare_character(ParameterTable& table, Style& style) {
    for (const Trait& trait : character_traits()) {
        const auto store = [&style, &trait](const Value& value) {
            const std::vector<Value>& ends = value.items();
            style.least.*trait.field = ends.front().number();
            style.most.*trait.field = ends.back().number();
        };
        const auto load = [&style, &trait] {
            return Value::array({style.least.*trait.field, style.most.*trait.field});
        };
        Parameter& parameter = table.custom(trait.key, store, load, trait.help);
        parameter.kind = Parameter::Kind::numbers;
        parameter.count = {1, 2};
        parameter.range = trait.limits;
    }
    table.check([&style] {
        for (const Trait& trait : character_traits()) {
            const double least = style.least.*trait.field;
            const double most = style.most.*trait.field;
            if (least > most) fail("{} = [{:g}, {:g}]: expected the lower end first", trait.key, least, most);
        }
    });
}

void declare_patterns(ParameterTable& table, std::string_view key, std::vector<Figure>& figures,
                      std::string_view signs, std::string_view help) {
    const auto store = [&figures, signs, key](const Value& list) {
        for (const Value& text : texts_in(list)) {
            try {
                figures.emplace_back().lanes.push_back({0, parse_pattern(text.text(), signs)});
            } catch (const Error& error) {
                fail("{}patterns.{}: {}: {}", text.origin.prefix(), key, quote(text), error.what());
            }
        }
        if (figures.empty()) fail("expected at least one pattern");
    };
    add_custom(table, key, store, help);
}

void declare_names(ParameterTable& table, std::string_view key, std::vector<std::string>& names,
                   std::string_view help) {
    const auto store = [&names](const Value& list) {
        for (const Value& name : texts_in(list)) names.push_back(name.text());
    };
    add_custom(table, key, store, help);
}

template <class Odds>
void check_odds(const Odds& odds, std::string_view key) {
    if (std::accumulate(odds.begin(), odds.end(), 0.0) == 0)
        fail("{}: expected odds above 0 for one at least", key);
}

void check_style(const Style& style) {
    check_odds(style.modes, "modes");
    check_odds(style.endings, "endings");
    for (const auto& [key, count] : {std::pair{"meter", style.metres.size()},
                                     {"gait", style.gaits.size()},
                                     {"section", style.sections.size()},
                                     {"form", style.forms.size()},
                                     {"groove", style.grooves.size()}}) {
        if (count == 0) fail("{}: expected at least one", key);
    }
}

/// Every name of a section must be one that the style has.
void check_section_names(const Value& tree, const Style& style) {
    std::vector<std::string_view> known;
    known.reserve(style.sections.size());
    for (const SectionKind& kind : style.sections) {
        if (std::ranges::count(known, kind.name) > 0) {
            fail("{}section.name = \"{}\": expected a name that no other section has",
                 tree.find("section")->items()[known.size()].find("name")->origin.prefix(), kind.name);
        }
        known.push_back(kind.name);
    }
    for (const auto& [list, key] :
         {std::pair{"form", "opening"}, {"form", "cycle"}, {"form", "closing"}, {"section", "like"}}) {
        for (const Value& entry : tree.find(list)->items()) {
            const Value* names = entry.find(key);
            for (const Value& name : names != nullptr ? items_of(*names) : std::vector<Value>()) {
                if (style.section(name.text()) != nullptr) continue;
                fail("{}{}.{}: the style has no section {}; {}", name.origin.prefix(), list, key, quote(name),
                     suggestion(name.text(), known));
            }
        }
    }
}

/// The notes in a pulse, if each step is struck with its chance after the last, but for a breath in each
/// line.
double notes_per_pulse(const Gait& gait) {
    constexpr int kBars = 8;
    std::array<double, 4> since{1, 0, 0, 0};
    double notes = 0;
    for (int bar = 0; bar < kBars; ++bar) {
        for (std::size_t step = 0; step < gait.ends.size(); ++step) {
            std::array<double, 4> next{};
            for (std::size_t gap = 0; gap < since.size(); ++gap) {
                next[0] += since[gap] * gait.notes[gap][step];
                next[std::min<std::size_t>(gap + 1, 3)] += since[gap] * (1 - gait.notes[gap][step]);
            }
            notes += next[0];
            since = next;
        }
    }
    const int pulses = PulseGrid(gait.metre.value_or(Metre{})).pulses;
    const double line = gait.line * pulses;
    return (notes / kBars / pulses * std::max(line - gait.breath, 0.0) + 1) / line;
}

Value stock_style_tree(const Value& name) {
    std::vector<std::string_view> names;
    for (const StockStyle& stock : stock_styles()) {
        if (stock.name == name.text()) return parse_toml(stock.toml, fmt::format("style {}", stock.name));
        names.push_back(stock.name);
    }
    const std::string advice = suggestion(name.text(), names);
    fail("{}style = {}: {}{}", name.origin.prefix(), quote(name), advice,
         advice.ends_with('?') ? "" : "; or the name of a file, with its extension");
}

Style style_of(const Value& tree) {
    Style style;
    parameters_of(style).read(tree);
    check_section_names(tree, style);
    return style;
}

}  // namespace

void declare(ParameterTable& table, MetreChoice& choice) {
    declare_metre(table, choice.metre, "beats in a bar, or a time signature");
    table.add("weight", choice.weight, {1e-6, kOdds.max}, "its odds against the others");
    table.pair("bpm_range", choice.bpm_range, kTempos, "the tempos from which the seed chooses");
    table.check([&choice] {
        if (!choice.metre) fail("meter: missing");
        if (choice.bpm_range[0] > choice.bpm_range[1]) fail("bpm_range: expected the lower end first");
    });
}

void declare(ParameterTable& table, Gait& gait) {
    constexpr Range kSteps{0, 128};
    constexpr std::array<std::string_view, 4> kKeys{"after_1", "after_2", "after_3", "after_4"};
    declare_metre(table, gait.metre, "the meter that it is written for; 4 if unset");
    table.add("weight", gait.weight, {1e-6, kOdds.max}, "its share of the pieces in that meter");
    table.add("line", gait.line, {1, 16}, "the bars from one long note to the next, on average");
    table.add("breath", gait.breath, {0.5, 8}, "the beats that such a note lasts at least");
    for (std::size_t gap = 0; gap < kKeys.size(); ++gap) {
        table.numbers(kKeys[gap], gait.notes[gap], kSteps, {0, 1},
                      "for each step of the bar, the chance of a note if the last began so many steps ago; 4 "
                      "stands for more too");
    }
    table.numbers("ends", gait.ends, kSteps, kOdds, "for each step, the odds that a long note starts there");
    table.numbers("entries", gait.entries, kSteps, kOdds,
                  "for each step, the odds that the note after it does");
    table.check([&gait, kKeys] {
        const PulseGrid grid(gait.metre.value_or(Metre{}));
        const auto check_size = [&grid](const std::vector<double>& list, std::string_view key) {
            const int steps = grid.pulses * grid.steps_per_pulse();
            if (std::ssize(list) != steps)
                fail("{}: {} numbers: expected {}, which is {} for each beat", key, list.size(), steps,
                     grid.steps_per_pulse());
        };
        for (std::size_t gap = 0; gap < kKeys.size(); ++gap) check_size(gait.notes[gap], kKeys[gap]);
        check_size(gait.ends, "ends");
        check_size(gait.entries, "entries");
    });
}

void declare(ParameterTable& table, SectionKind& kind) {
    table.add("name", kind.name, "its name in forms, takes and reports");
    table.numbers("bars", kind.bars, {1, 16}, {1, 64},
                  "its length, or those from which each piece takes one");
    table.add("phrase", kind.phrase, {2, 8}, "the bars in each of its phrases");
    table.add("tension", kind.tension, {0, 1}, "how loud and busy it is, unless the scenario draws a curve");
    table.add("lift", kind.lift, {-1200, 1200}, "how far its tune lies above the middle of the range");
    table.add("starts_home", kind.starts_home, {0, 1}, "the chance that it begins on the chord of home");
    table.add("ends_home", kind.ends_home, {0, 1}, "the chance that it ends there");
    const auto store_rests = [&kind](const Value& list) {
        for (const Value& name : texts_in(list)) {
            const auto* found = std::find(kRoleNames.begin() + 1, kRoleNames.end(), name.text());
            if (found == kRoleNames.end())
                fail("{}", suggestion(name.text(), {kRoleNames.begin() + 1, kRoleNames.end()}));
            kind.rests.push_back(static_cast<Role>(found - kRoleNames.begin()));
        }
    };
    add_custom(table, "rests", store_rests, "the roles that do not play in it");
    table.add("like", kind.like, "another section, with whose chords it sets out");
    table.check([&kind] {
        if (kind.name.empty()) fail("name: missing");
        if (kind.bars.empty() ||
            std::ranges::any_of(kind.bars, [](double bars) { return bars != std::floor(bars); }))
            fail("bars: expected whole numbers");
    });
}

void declare(ParameterTable& table, FormOrder& order) {
    table.add("weight", order.weight, {1e-6, kOdds.max}, "its odds against the others");
    declare_names(table, "opening", order.opening, "the sections that come once, at the start");
    declare_names(table, "cycle", order.cycle, "those that go round until the time is up");
    declare_names(table, "closing", order.closing,
                  "the one that ends the piece, and perhaps a coda for the bars that are over");
    table.check([&order] {
        if (order.cycle.empty()) fail("cycle: expected at least one section");
        if (order.closing.empty() || order.closing.size() > 2) fail("closing: expected one section or two");
    });
}

void declare(ParameterTable& table, Figure& figure) {
    for (std::size_t drum = 0; drum < kDrums.size(); ++drum) {
        const auto store = [&figure, drum](const Value& text) {
            if (!text.is(Value::Type::text)) fail("expected a pattern such as \"x . x .\"");
            figure.lanes.push_back({static_cast<int>(drum), parse_pattern(text.text(), kDrumSigns)});
            const Pattern& first = figure.lanes.front().pattern;
            const Pattern& own = figure.lanes.back().pattern;
            if (own.pulses != first.pulses || own.is_compound != first.is_compound)
                fail("expected {} beats{}, as the other drums have", first.pulses,
                     first.is_compound ? " in compound time" : "");
        };
        add_custom(table, kDrums[drum].name, store, "this drum's pattern");
    }
    table.check([&figure] {
        if (figure.lanes.empty()) fail("kick: missing; expected a pattern for one drum at least");
    });
}

void declare(ParameterTable& table, Style& style) {
    table.add("name", style.name, "it is mixed into the seed, so that styles differ in their keys and forms");
    table.add("description", style.description, "a line for --list-styles");
    table.numbers("intervals", style.intervals, {13, 13}, kLogOdds,
                  "the weights of the tune's moves, by 0 to 12 semitones");
    table.numbers("root_motion", style.root_motion, {7, 7}, kLogOdds,
                  "the weights of a root that goes a fifth down and up, a step up and down, a third down and "
                  "up, and elsewhere");
    const auto modes = [&style](ParameterTable& members) {
        for (std::size_t mode = 0; mode < kModeNames.size(); ++mode)
            members.add(kModeNames[mode], style.modes[mode], kOdds, "its odds");
    };
    add_table(table, "modes", modes, "the modes from which the seed chooses");
    const auto endings = [&style](ParameterTable& members) {
        std::size_t index = 0;
        for (const std::string_view ending : {"ring", "button", "fade"})
            members.add(ending, style.endings[index++], kOdds, "its odds");
    };
    add_table(table, "endings", endings, "the endings from which the seed chooses");
    add_table(
        table, "character", [&style](ParameterTable& members) { declare_character(members, style); },
        "what a piece is like: a number, or the range from which each piece draws one");
    const auto patterns = [&style](ParameterTable& members) {
        declare_patterns(members, "bass", style.bass, kBassSigns, "patterns for the role bass");
        declare_patterns(members, "chord", style.chords, kChordSigns, "patterns for the role chord");
        declare_patterns(members, "arpeggio", style.arpeggios, kArpeggioSigns,
                         "patterns for the role arpeggio");
    };
    add_table(table, "patterns", patterns, "rhythms and contours over whatever chord there is");
    table.list("meter", style.metres, kMostStyleEntries, "a meter that the seed may choose");
    table.list("gait", style.gaits, kMostStyleEntries, "a way in which tunes move through a bar");
    table.list("section", style.sections, kMostStyleEntries, "a kind of section");
    table.list("form", style.forms, kMostStyleEntries, "an order of sections");
    table.list("groove", style.grooves, kMostStyleEntries, "patterns that the drums play together");
    table.list("fill", style.fills, kMostStyleEntries, "the same for the last beats of a phrase");
    table.check([&style] { check_style(style); });
}

bool names_style_file(const Value& name) {
    return name.text().find_first_of("./") != std::string::npos;
}

Style read_style(const Value& name) {
    Value tree = stock_style_tree(kDefaultStyle);
    check_format(tree, kStyleFormat);
    const Style usual = style_of(tree);
    Value own = names_style_file(name) ? read_descriptor(path_of(name)) : stock_style_tree(name);
    if (own.is(Value::Type::table) && own.entries().empty())
        fail("{}style = {}: the file has no settings", name.origin.prefix(), quote(name));
    check_format(own, kStyleFormat);
    for (const std::string_view whole : {"modes", "endings"}) {
        if (own.find(whole) != nullptr) tree.erase(whole);
    }
    tree.merge(own);
    tree.origin = own.origin;
    Style style = style_of(tree);

    // Simple and compound time cannot stand in for each other.
    const auto is_compound = [](const Gait& gait) { return gait.metre.value_or(Metre{}).is_compound(); };
    for (const bool compound : {false, true}) {
        if (std::ranges::count(style.gaits, compound, is_compound) > 0) continue;
        std::ranges::copy_if(usual.gaits, std::back_inserter(style.gaits),
                             [&](const Gait& gait) { return is_compound(gait) == compound; });
    }
    std::ranges::stable_sort(style.gaits, {}, notes_per_pulse);
    return style;
}

std::string style_list() {
    std::string list;
    for (const StockStyle& stock : stock_styles())
        list += fmt::format("{:<12}{}\n", stock.name, read_style(stock.name).description);
    return list;
}

}  // namespace conchordal
