#include "piece/formats/manifest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/notes.hpp"
#include "piece/mixer.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal {
namespace {

/// Leaves out what the piece does not have.
void describe_beat(const BeatEvent& beat, Value& entry) {
    entry.set("bpm", rounded(60 / beat.period.value, 4));
    entry.set("meter", beat.meter);
    entry.set("time_signature", beat.metre.name());
    if (beat.phrase == 0 && beat.chord.empty()) return;
    const auto home = static_cast<int>(std::lround(to_midi(beat.home)));
    entry.set("key", fmt::format("{} {}", pitch_class_name(home), mode_name(beat.mode)));
    entry.set("home", rounded(beat.home.value, 3));
}

}  // namespace

void Manifest::add_stem(const std::string& name, const std::string& file) {
    std::optional<double> enters;
    for (const Spawn& spawn : settings_.scenario.spawns) {
        if (spawn.tag == name && spawn.audible) enters = std::min(enters.value_or(1), spawn.playing.enters);
    }
    Value stem = Value::table();
    stem.set("name", name);
    stem.set("file", file);
    stem.set("enters", enters.value_or(0));
    stems_.push(std::move(stem));
}

void Manifest::note(const BeatEvent& beat) {
    if (beat.beat != 1) return;
    downbeats_.push_back(beat);
    if (opens_section_ && !beat.section.empty())
        sections_.push_back({std::string(beat.section), beat.time, beat});
}

std::vector<Manifest::Section> Manifest::sections() const {
    if (!sections_.empty()) return sections_;
    std::vector<Section> scenes;
    for (const Scene& scene : settings_.scenario.scenes)
        scenes.push_back({scene.name, scene.at, std::nullopt});
    std::stable_sort(scenes.begin(), scenes.end(),
                     [](const Section& a, const Section& b) { return a.start < b.start; });
    return scenes;
}

Value Manifest::describe(FrameCount length) const {
    const Hz rate = settings_.audio.rate();
    Value manifest = Value::table();
    if (!settings_.title.empty()) manifest.set("title", settings_.title);
    manifest.set("rate", settings_.audio.rate_hz);
    manifest.set("frames", length);
    manifest.set("channels", bus_format_of(settings_.scenario).width());
    manifest.set("loop", loops_);
    if (!downbeats_.empty()) describe_beat(downbeats_.front(), manifest);
    manifest.set("stems", stems_);

    const std::vector<Section> parts = sections();
    Value listed = Value::array();
    for (std::size_t i = 0; i < parts.size(); ++i) {
        const FrameCount start = to_frames(parts[i].start, rate);
        const FrameCount end =
            i + 1 < parts.size() ? std::min(to_frames(parts[i + 1].start, rate), length) : length;
        if (start >= end) continue;
        Value section = Value::table();
        section.set("name", parts[i].name);
        section.set("start", start);
        section.set("frames", end - start);
        if (const std::optional<BeatEvent>& beat = parts[i].first_beat) {
            section.set("bar", beat->bar);
            describe_beat(*beat, section);
        }
        listed.push(std::move(section));
    }
    manifest.set("sections", std::move(listed));

    Value bars = Value::array();
    for (const BeatEvent& beat : downbeats_) {
        const FrameCount start = to_frames(beat.time, rate);
        if (start < length) bars.push(start);
    }
    manifest.set("bars", std::move(bars));
    return with_format("conchordal.stems", manifest);
}

}  // namespace conchordal
