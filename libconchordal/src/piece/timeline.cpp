#include "piece/timeline.hpp"

#include <algorithm>
#include <utility>

namespace conchordal {
namespace {

template <class Entry>
std::vector<Entry> in_order_of_time(std::vector<Entry> entries) {
    std::stable_sort(entries.begin(), entries.end(),
                     [](const Entry& a, const Entry& b) { return a.at < b.at; });
    return entries;
}

template <class Settings>
void start(const SettingsChange<Settings>& patch, Settings& settings, Ramps& ramps, Seconds over,
           const Habitat& habitat) {
    patch.for_each(settings, [&](double& field, double value) {
        ramps.start(field, value, habitat.now, habitat.ticks(over));
    });
}

/// No struct has more numbers than fit into it, and each is on one ramp at most.
template <class Settings>
constexpr std::size_t kMostNumbers = sizeof(Settings) / sizeof(double);

bool is_changing(const Group& group) {
    return !group.ramps.empty() || !group.body_ramps.empty() || !group.brain_ramps.empty();
}

}  // namespace

Timeline::Timeline(const Scenario& scenario, Population& population)
    : population_(population),
      scale_(scenario.harmony.scale.degrees),
      tension_(scenario.form.tension),
      conditions_{scenario.landscape.physics, scenario.rhythm, scenario.mix, {}},
      changes_(in_order_of_time(scenario.changes)),
      releases_(in_order_of_time(scenario.releases)) {
    const PieceOpening opening = scenario.opening();
    Directions& direction = conditions_.direction;
    direction.bpm = opening.bpm;
    direction.metre = opening.metre;
    direction.bpm_is_given = scenario.rhythm.bpm.has_value();
    direction.metre_is_given = scenario.rhythm.metre.has_value();
    direction.taste = static_cast<const Taste&>(scenario.harmony);
    direction.home = scenario.harmony.home;
    direction.mode = scenario.harmony.mode();
    direction.scale = scale_;
    direction.curve.points = tension_;

    std::copy_n(scenario.space.listener.begin(), conditions_.listener.size(), conditions_.listener.begin());
    ramps_.reserve(kMostNumbers<Conditions>);
    changing_.reserve(population.groups().size());
    std::map<std::string, std::size_t> changed_numbers;
    for (const Change& change : changes_) changed_numbers[change.tag] += change.group_changes();
    for (Group& group : population.groups()) {
        tagged_[group.settings.tag].push_back(&group);
        tagged_[""].push_back(&group);
        const std::size_t most =
            scenario.job.is_steered ? kMostNumbers<Spawn> : changed_numbers[group.settings.tag];
        group.ramps.reserve(std::min(most, kMostNumbers<Spawn>));
        group.body_ramps.reserve(std::min(most, kMostNumbers<BodySettings>));
        group.brain_ramps.reserve(std::min(most, kMostNumbers<BrainSettings>));
    }
}

void Timeline::advance(Habitat& habitat) noexcept {
    while (next_change_ < changes_.size() && habitat.ticks(changes_[next_change_].at) <= habitat.now) {
        begin(changes_[next_change_++], habitat);
    }
    while (next_release_ < releases_.size() && habitat.ticks(releases_[next_release_].at) <= habitat.now) {
        release(releases_[next_release_++], habitat);
    }

    if (!ramps_.empty()) {
        ramps_.step(habitat.now);
        habitat.rhythms.set(conditions_.rhythm);
    }
    for (Group* group : changing_) {
        group->ramps.step(habitat.now);
        if (!group->body_ramps.empty()) ++group->body_revision;
        group->body_ramps.step(habitat.now);
        if (group->brain_ramps.empty()) continue;
        group->brain_ramps.step(habitat.now);
        group->brain_rules = BrainRules(group->settings.brain, habitat.tick);
    }
    std::erase_if(changing_, [](const Group* group) { return !is_changing(*group); });
}

void Timeline::direct(const Change& change, const Habitat& habitat) noexcept {
    Directions& direction = conditions_.direction;
    start(change.harmony.taste, direction.taste, ramps_, change.over, habitat);
    if (change.rhythm.bpm) {
        ramps_.start(direction.bpm, *change.rhythm.bpm, habitat.now, habitat.ticks(change.over),
                     RampShape::geometric);
        direction.bpm_is_given = true;
    }
    direction.metre = change.rhythm.metre.value_or(direction.metre);
    direction.metre_is_given |= change.rhythm.metre.has_value();

    const KeySettings& key = change.harmony.key;
    if (key.home) direction.home = key.home;
    if (key.mode()) direction.mode = key.mode();
    if (!key.scale.degrees.empty()) direction.scale = key.scale.degrees;
    if (key.home || key.mode() || !key.scale.degrees.empty()) ++direction.key_changes;

    if (change.form.tension.empty()) return;
    direction.earlier_curve = std::exchange(direction.curve, {change.form.tension, change.at});
    direction.curve_fade = change.over;
}

void Timeline::begin(const Change& change, Habitat& habitat) noexcept {
    start(change.landscape, conditions_.physics, ramps_, change.over, habitat);
    start(change.rhythm.feel, conditions_.rhythm, ramps_, change.over, habitat);
    direct(change, habitat);
    start(change.mix, conditions_.mix, ramps_, change.over, habitat);
    for (std::size_t axis = 0; axis < change.space.listener.size(); ++axis)
        ramps_.start(conditions_.listener[axis], change.space.listener[axis], habitat.now,
                     habitat.ticks(change.over));
    const auto groups = tagged_.find(change.tag);
    if (change.tag.empty() || groups == tagged_.end()) return;
    for (Group* group : groups->second) {
        if (group->settings.at <= change.at) begin(change, *group, habitat);
    }
}

void Timeline::begin(const Change& change, Group& group, Habitat& habitat) noexcept {
    const bool was_changing = is_changing(group);
    Spawn& settings = group.settings;
    start(change.voice, settings.voice, group.ramps, change.over, habitat);
    start(change.playing, settings.playing, group.ramps, change.over, habitat);
    start(change.life, settings.life, group.ramps, change.over, habitat);
    start(change.body, settings.body, group.body_ramps, change.over, habitat);
    start(change.brain, settings.brain, group.brain_ramps, change.over, habitat);
    for (std::size_t axis = 0; axis < change.position.size(); ++axis)
        group.ramps.start(settings.position[axis], change.position[axis], habitat.now,
                          habitat.ticks(change.over));
    for (std::size_t end = 0; end < change.range.size(); ++end) {
        const TickCount length = group.has_range ? habitat.ticks(change.over) : 0;
        group.ramps.start(group.range[end], habitat.space.bin(Hz{change.range[end]}), habitat.now, length);
    }
    group.has_range = group.has_range || !change.range.empty();
    if (change.freq && settings.role != Role::none) {
        // A role chooses its own pitches, so its range moves to lie around this one.
        const double shift = habitat.space.bin(*change.freq) - (group.range[0] + group.range[1]) / 2;
        for (std::size_t end = 0; change.range.empty() && end < group.range.size(); ++end)
            group.range[end] += shift;
    } else if (change.freq) {
        settings.freq = change.freq;
        for (Individual& voice : population_.voices_of(group)) {
            voice.send_to(habitat.space.bin(*change.freq), change.over, habitat);
        }
    }
    if (!was_changing && is_changing(group)) changing_.push_back(&group);
}

void Timeline::release(const Release& release, Habitat& habitat) noexcept {
    const auto groups = tagged_.find(release.tag);
    if (groups == tagged_.end()) return;
    for (Group* group : groups->second) {
        if (group->released || group->settings.at >= release.at) continue;
        group->released = true;
        for (Individual& voice : population_.voices_of(*group)) {
            voice.die(LifeEvent::Cause::released, release.over.value_or(group->settings.voice.fade_out),
                      habitat);
        }
    }
}

}  // namespace conchordal
