#include "piece/formats/report.hpp"

#include <algorithm>
#include <array>

#include "settings/formats/descriptor.hpp"
#include "settings/formats/json_writer.hpp"

namespace conchordal {
namespace {

constexpr std::array<std::string_view, 4> kKinds{"birth", "death", "onset", "state"};
constexpr std::array<std::string_view, 3> kCauses{"starved", "aged", "released"};

void write_event(JsonWriter& json, const LifeEvent& event, std::string_view tag) {
    const VoiceState& voice = event.voice;
    json.key("t").number(rounded(event.time.value, 4));
    json.key("event").text(kKinds[static_cast<std::size_t>(event.kind)]);
    json.key("id").number(voice.id).key("tag").text(tag).key("hz").number(rounded(voice.pitch.value, 3));
    json.key("energy")
        .number(rounded(voice.energy, 4))
        .key("consonance")
        .number(rounded(voice.consonance, 4));
    if (const std::optional<Position>& at = voice.position) {
        json.key("position").begin_array();
        for (const double metres : {at->x, at->y, at->z}) json.number(rounded(metres, 3));
        json.end_array();
    }
    switch (event.kind) {
        case LifeEvent::Kind::birth:
            json.key("parent");
            event.parent == 0 ? json.null() : json.number(event.parent);
            json.key("brightness").number(significant(event.timbre.brightness, 4));
            json.key("stiffness").number(significant(event.timbre.stiffness, 4));
            json.key("damping").number(significant(event.timbre.damping, 4));
            break;
        case LifeEvent::Kind::death:
            json.key("cause").text(kCauses[static_cast<std::size_t>(event.cause)]);
            break;
        case LifeEvent::Kind::onset:
            json.key("accent").number(significant(event.accent, 4));
            if (event.length > Seconds{0}) json.key("length").number(rounded(event.length.value, 3));
            break;
        case LifeEvent::Kind::state: json.key("level").number(rounded(voice.level, 6)); break;
    }
}

void write_beat(JsonWriter& json, const BeatEvent& beat) {
    json.key("t").number(rounded(beat.time.value, 4)).key("event").text("beat");
    json.key("bar").number(beat.bar).key("beat").number(beat.beat).key("meter").number(beat.meter);
    json.key("bpm").number(rounded(60 / beat.period.value, 2));
    if (beat.phrase == 0 && beat.chord.empty()) return;
    json.key("home").number(rounded(beat.home.value, 3)).key("mode").text(mode_name(beat.mode));
    json.key("tension").number(rounded(beat.tension, 3));
    if (beat.phrase > 0) json.key("phrase").number(beat.phrase).key("theme").number(beat.theme);
    if (!beat.section.empty()) json.key("section").text(beat.section);
    json.key("period").number(rounded(beat.scale_period.value, 1)).key("scale").begin_array();
    for (const Cents tone : beat.scale) json.number(rounded(tone.value, 1));
    json.end_array();
    json.key("chord").begin_array();
    for (const Hz tone : beat.chord) json.number(rounded(tone.value, 3));
    json.end_array();
}

}  // namespace

Report::Report(const std::string& path, const Scenario& scenario, bool live)
    : file_(path), live_(live), tags_(scenario.tags()) {}

void Report::flush() {
    // A beat is told in the tick nearest to it, and so before some events that precede it.
    std::ranges::stable_sort(events_, {}, [](const auto& entry) {
        return std::visit([](const auto& event) { return event.time; }, entry);
    });
    std::string line;
    for (const auto& entry : events_) {
        line.clear();
        JsonWriter json(line);
        json.begin_object();
        if (const auto* event = std::get_if<LifeEvent>(&entry))
            write_event(json, *event, tags_[event->voice.tag]);
        if (const auto* beat = std::get_if<BeatEvent>(&entry)) write_beat(json, *beat);
        json.end_object();
        file_.write(line += '\n');
    }
    if (live_ && !events_.empty()) file_.flush();
    events_.clear();
}

void Report::finish(FrameCount /*length*/) {
    flush();
    file_.commit();
}

}  // namespace conchordal
