#include "piece/formats/scenario_score.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "compose/plan/form.hpp"
#include "compose/plan/rubato.hpp"
#include "compose/plan/tempo_plan.hpp"
#include "core/error.hpp"
#include "settings/value_text.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr int kUsualSectionBars = 8;

std::string place_in_list(const Value& tree, std::string_view list, std::size_t index) {
    const Value* entries = tree.find(list);
    return entries != nullptr && index < entries->items().size() ? entries->items()[index].origin.prefix()
                                                                 : "";
}

std::string place_of_hit(const Value& tree, Seconds at) {
    const Value* hits = tree.find("hit");
    for (std::size_t i = 0; hits != nullptr && i < hits->items().size(); ++i) {
        const Value* time = hits->items()[i].find("at");
        if (time != nullptr && number_of(*time, "s") == at.value) return time->origin.prefix();
    }
    return "";
}

/// The tempo as the `[[set]]` entries change it, for times that only go forward.
class TempoChanges {
public:
    TempoChanges(const Scenario& scenario, double bpm) : from_(bpm) {
        for (const Change& change : scenario.changes) {
            if (change.rhythm.bpm) changes_.push_back(&change);
        }
        std::ranges::stable_sort(changes_, {}, &Change::at);
    }

    double at(Seconds time) {
        for (; next_ < changes_.size() && changes_[next_]->at <= time; ++next_)
            from_ = on_ramp(changes_[next_]->at);
        return on_ramp(time);
    }

private:
    [[nodiscard]] double on_ramp(Seconds time) const {
        if (next_ == 0) return from_;
        const Change& change = *changes_[next_ - 1];
        const double done = change.over > Seconds{0} ? std::min(1.0, (time - change.at) / change.over) : 1;
        return from_ * std::pow(change.rhythm.bpm.value_or(from_) / from_, done);
    }

    std::vector<const Change*> changes_;
    std::size_t next_ = 0;
    double from_;
};

/// The mode of the first written chord on home, if there is one.
std::optional<Mode> mode_of_home_chord(const std::vector<Section>& sections, Pitch home) {
    for (const Section& section : sections) {
        for (std::size_t bar = 0; !section.home && !section.mode && bar < section.chords.size(); ++bar) {
            for (const ChordChange& change : section.chords[bar].value_or(std::vector<ChordChange>())) {
                if (!change.chord || change.chord->tones.size() < 3 ||
                    pitch_class(change.chord->root()) != pitch_class(home))
                    continue;
                const Cents third = change.chord->tones[1] - change.chord->root();
                if (third == Cents{300} || third == Cents{400})
                    return third == Cents{300} ? Mode::minor : Mode::major;
            }
        }
    }
    return std::nullopt;
}

/// Takes the key from what is written, as far as the scenario gives none.
void suggest_key(Scenario& scenario) {
    Value tables = scenario.section_tables.is(Value::Type::array) ? scenario.section_tables : Value::array();
    if (!scenario.form.motif.empty())
        tables.push(Value::table().set("notes", Value::table().set("melody", scenario.form.motif)));
    const std::optional<Key> key = written_key(tables);
    if (!key) return;
    const std::optional<Mode> given = scenario.harmony.mode();
    const Pitch relative = key->home + Cents{is_minor(key->mode) ? 300.0 : -300.0};
    const bool takes_relative = scenario.harmony.home
                                    ? pitch_class(pitch_of(*scenario.harmony.home)) == pitch_class(relative)
                                    : given && is_minor(*given) != is_minor(key->mode);
    scenario.written_home = frequency_of(takes_relative ? relative : key->home);
    scenario.written_mode = is_minor(key->mode) != takes_relative ? Mode::minor : Mode::major;
}

void complete_sections(Scenario& scenario) {
    const FormPlanner form(*scenario.loaded_style, static_cast<std::uint64_t>(scenario.seed), {}, true);
    for (std::size_t index = 0; index < scenario.sections.size(); ++index) {
        Section& section = scenario.sections[index];
        if (section.name.empty()) section.name = fmt::format("section-{}", index + 1);
        if (section.bars || section.until) continue;
        std::size_t written = section.chords.size();
        for (const auto& [part, notes] : section.notes) written = std::max(written, notes.size());
        const SectionKind* kind = scenario.loaded_style->section(section.name);
        section.bars = written > 0       ? static_cast<int>(written)
                       : kind != nullptr ? form.bars_of(*kind)
                                         : kUsualSectionBars;
    }
}

std::size_t most_notes_at_once(const WrittenNotes& bars) {
    std::size_t most = 0;
    for (const std::optional<std::vector<Note>>& bar : bars) {
        for (std::size_t i = 0; bar && i < bar->size(); ++i) {
            const auto still_sounds = [start = (*bar)[i].start](const Note& note) {
                return note.start <= start && note.end() > start;
            };
            most = std::max(most, static_cast<std::size_t>(std::ranges::count_if(*bar, still_sounds)));
        }
    }
    return most;
}

/// Gives a group the voices that its written chords need.
void provide_voices(Scenario& scenario) {
    const std::vector<ScorePart> parts = scenario.parts();
    std::size_t part = 0;
    for (Spawn& spawn : scenario.spawns) {
        if (spawn.role == Role::none) continue;
        const std::string& name = parts[part++].name;
        std::size_t needed = 0;
        for (const Section& section : scenario.sections) {
            const auto notes = section.notes.find(name);
            if (notes != section.notes.end() && spawn.role != Role::drums)
                needed = std::max(needed, most_notes_at_once(notes->second));
        }
        if (needed > kMaxRoleVoices)
            log_warning("notes.{} has {} notes at once; a group has {} voices at most, so some are cut short",
                        name, needed, kMaxRoleVoices);
        if (std::cmp_greater(needed, spawn.count))
            spawn.spare_voices = std::min(static_cast<int>(needed), kMaxRoleVoices) - spawn.count;
        spawn.count += spawn.spare_voices;
    }
}

void warn_of_unused_score(const Scenario& scenario, const Value& tree) {
    for (const std::string_view key : {"section", "hit", "style"}) {
        const Value* value = tree.find(key);
        if (value != nullptr && !(value->items().empty() && value->text().empty()))
            log_warning("{}{} has no effect, since no [[spawn]] has a role", value->origin.prefix(), key);
    }
    if (!scenario.form.motif.empty()) log_warning("form.motif has no effect, since no [[spawn]] has a role");
}

void forget(Section& section, const Regrowth& regrowth) {
    if (section.name != regrowth.section) return;
    if (regrowth.part.empty() || regrowth.part == "chords") section.chords.clear();
    if (regrowth.part.empty()) section.notes.clear();
    section.notes.erase(regrowth.part);
}

}  // namespace

SectionContext section_context(const Scenario& scenario) {
    const PieceOpening opening = scenario.opening();
    return {{home_pitch(opening.home), opening.mode}, opening.metre, scenario.parts()};
}

Seconds time_sections(std::vector<Section>& sections, const Scenario& scenario, const Value& tree) {
    const PieceOpening opening = scenario.opening();
    const TempoPlan plan(sections, scenario.hits);
    TempoChanges tempo(scenario, opening.bpm);
    const double rubato = scenario.job.loops ? 0 : scenario.rhythm.rubato;
    const bool comes_to_rest = !scenario.job.loops && scenario.form.ending != Ending::fade;
    BarHeading bar;
    Seconds time;
    // Passes one bar of the section with this number, or of what is grown after the last.
    const auto pass_bar = [&](std::size_t number) {
        const Section* section = number < sections.size() ? &sections[number] : nullptr;
        const double usual_bpm = tempo.at(time);
        const double bpm = section != nullptr ? section->bpm.value_or(usual_bpm) : usual_bpm;
        bar.metre = section != nullptr ? section->metre.value_or(opening.metre) : opening.metre;
        const std::optional<TempoPlan::Aim> aim =
            plan.aim({number, bar.index, time, bar_time(bpm, bar.metre), usual_bpm, opening.metre});
        if (aim && (bpm / aim->stretch > kTempos.max || bpm / aim->stretch < kTempos.min)) {
            const bool is_hit = plan.is_hit(aim->at);
            fail("{}{} = {:g}: bar {} would need {:.0f} beats a minute to reach it: expected {:g} to {:g}",
                 is_hit ? place_of_hit(tree, aim->at) : place_in_list(tree, "section", number),
                 is_hit ? "hit.at" : "section.until", aim->at.value, bar.number + 1, bpm / aim->stretch,
                 kTempos.min, kTempos.max);
        }
        for (int beat = 0; beat < bar.metre.beats(); ++beat) {
            const double beat_bpm = section != nullptr && section->bpm ? bpm : tempo.at(time);
            time += Seconds{60 / beat_bpm} *
                    (aim ? aim->stretch
                         : Rubato::stretch(bar, beat, rubato, static_cast<std::uint64_t>(scenario.seed)));
        }
        ++bar.index;
        if (++bar.number > kMostBars)
            fail("{}more than {} bars: expected a shorter piece", place_in_list(tree, "section", number),
                 kMostBars);
    };
    for (std::size_t number = 0; number < sections.size(); ++number) {
        Section& section = sections[number];
        if (section.until && *section.until < time + TempoPlan::kOnTime) {
            fail(
                "{}section.until = {:g}: bar {}, with which this section begins, comes at {:.2f} s: expected "
                "a later second",
                place_in_list(tree, "section", number), section.until->value, bar.number + 1, time.value);
        }
        bar.index = 0;
        bar.phrase_bars = section.phrase.value_or(SectionKind{}.phrase);
        while (section.bars ? bar.index < *section.bars
                            : time < section.until.value_or(time) - TempoPlan::kOnTime) {
            if (comes_to_rest && section.bars && number + 1 == sections.size())
                bar.bars_to_end = *section.bars - 1 - bar.index;
            pass_bar(number);
        }
        section.bars = bar.index;
        if (section.until) time = *section.until;
    }
    const Seconds end = time;
    const bool goes_on = sections.empty() || scenario.duration;
    while (goes_on && !scenario.hits.empty() && time < scenario.hits.back().at - TempoPlan::kOnTime)
        pass_bar(sections.size());
    return end;
}

void load_score(Scenario& scenario, const Value& tree) {
    if (!scenario.has_roles()) return warn_of_unused_score(scenario, tree);
    std::ranges::stable_sort(scenario.hits, {}, &Hit::at);
    const Value* form = tree.find("form");
    if (!scenario.form.motif.empty())
        scenario.motif = read_motif(scenario.form.motif, form->find("motif")->origin);
    suggest_key(scenario);
    const SectionContext context = section_context(scenario);
    scenario.sections = read_sections(scenario.section_tables, context);
    const std::optional<Mode> mode = mode_of_home_chord(scenario.sections, context.key.home);
    if (mode && !scenario.harmony.mode() && *mode != context.key.mode) {
        scenario.written_mode = mode;
        scenario.sections = read_sections(scenario.section_tables, section_context(scenario));
    }
    complete_sections(scenario);
    provide_voices(scenario);
    scenario.sections_end = time_sections(scenario.sections, scenario, tree);

    const Seconds length = scenario.length();
    if (length > kMaxDuration)
        fail("the sections last {:.0f} s: expected at most {:.0f}", length.value, kMaxDuration.value);
    if (!scenario.hits.empty() && scenario.hits.back().at >= length) {
        fail("{}hit.at = {:g}: the piece ends at {:g} s: expected an earlier second, or a longer piece",
             place_of_hit(tree, scenario.hits.back().at), scenario.hits.back().at.value, length.value);
    }
    if (length < Seconds{0})
        fail("form.tail = {:g}: the sections last only {:g} s", scenario.form.tail.value,
             scenario.sections_end.value);
    if (scenario.duration && scenario.sections_end > length + Seconds{0.05})
        log_warning("the sections last {:.1f} s, and duration cuts them off at {:g} s",
                    scenario.sections_end.value, length.value);
    if (scenario.form.tail != Seconds{0} &&
        (scenario.duration || scenario.sections.empty() || scenario.job.loops))
        log_warning(
            "form.tail has an effect only on a piece that takes its length from its sections, and is no "
            "loop");
}

void regrow(Scenario& scenario, const std::vector<std::string>& names, std::int64_t seed) {
    if (!scenario.has_roles()) fail("--regrow needs a scenario with roles");
    std::set<std::string_view> sections;
    for (const Section& section : scenario.sections) sections.insert(section.name);
    for (const SectionKind& kind : scenario.loaded_style->sections) {
        if (scenario.sections.empty() || scenario.duration) sections.insert(kind.name);
    }
    const std::vector<ScorePart> parts = scenario.parts();
    for (const std::string& name : names) {
        const std::size_t dot = sections.contains(name) ? std::string::npos : name.rfind('.');
        const std::string section = name.substr(0, dot);
        const std::string tag = dot == std::string::npos ? "" : name.substr(dot + 1);
        if (!sections.contains(section))
            fail("--regrow {}: there is no such section; {}", name,
                 suggestion(section, {sections.begin(), sections.end()}));
        const std::size_t before = scenario.regrown.size();
        if (dot == std::string::npos || tag == "chords") scenario.regrown.push_back({section, tag});
        std::vector<std::string_view> tags{"chords", "band"};
        std::size_t part = 0;
        for (const Spawn& spawn : scenario.spawns) {
            if (spawn.role == Role::none) continue;
            const std::string& own = parts[part++].name;
            const bool plays_chords = spawn.role != Role::melody && spawn.role != Role::drums;
            if (tag == own || tag == spawn.tag || (plays_chords && (tag == "chords" || tag == "band")))
                scenario.regrown.push_back({section, own});
            tags.push_back(own);
        }
        if (scenario.regrown.size() == before)
            fail("--regrow {}: there is no such part; {}", name, suggestion(tag, tags));
    }
    for (Section& section : scenario.sections) {
        for (const Regrowth& regrowth : scenario.regrown) forget(section, regrowth);
    }
    scenario.regrowing_seed = seed;
}

}  // namespace conchordal
