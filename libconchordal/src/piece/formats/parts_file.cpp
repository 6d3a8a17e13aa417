#include "piece/formats/parts_file.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "music/spelling.hpp"

namespace conchordal {
namespace {

/// A DAW may put the notes of a tick before its other messages, so a bend comes this much earlier.
constexpr MidiTick kBendLead = 10;
/// Kept free between blocks, so that the audio path need not allocate.
constexpr std::size_t kSpareEvents = 1 << 14;

template <class Item>
void keep_room(std::vector<Item>& items) {
    if (items.capacity() < items.size() + kSpareEvents) items.reserve(2 * (items.size() + kSpareEvents));
}

struct PlacedEvent {
    MidiTick tick = 0;
    const PartEvent* event = nullptr;
};

/// Puts the events on the grid, in order. A note lasts at least a tick, and ends by its voice's next.
std::vector<PlacedEvent> place_events(const std::vector<PartEvent>& events, const TempoMap& map) {
    struct Latest {
        std::size_t index = 0;  // of its last event
        MidiTick earliest = 0;  // for the next one
    };
    std::map<std::uint32_t, Latest> voices;
    std::vector<PlacedEvent> placed;
    for (const PartEvent& event : events) {
        const auto [entry, is_new] = voices.try_emplace(event.voice);
        Latest& latest = entry->second;
        const MidiTick tick = std::max(map.tick_of(event.grid_time), latest.earliest);
        if (!is_new) placed[latest.index].tick = std::min(placed[latest.index].tick, tick);
        latest = {placed.size(), event.kind == NoteAction::end ? latest.earliest : tick + 1};
        placed.push_back({tick, &event});
    }
    std::stable_sort(placed.begin(), placed.end(), [](const PlacedEvent& a, const PlacedEvent& b) {
        return std::pair(a.tick, a.event->kind) < std::pair(b.tick, b.event->kind);
    });
    return placed;
}

class PartTracks final : public PartSink {
public:
    explicit PartTracks(std::span<MidiTrack> tracks) : tracks_(tracks) {}

    void send(std::size_t part, MidiMessage message) override {
        const bool is_note =
            message.status == MidiMessage::note_on || message.status == MidiMessage::note_off;
        MidiTick& latest = latest_[static_cast<std::size_t>(message.channel)];
        latest = is_note ? now : std::max(latest, now - kBendLead);
        const bool is_drum = is_note && message.channel == MidiMessage::kDrumChannel;
        tracks_[part].message(is_drum ? drum_tick(part, message.data1) : latest, message.status,
                              message.channel, message.data1, message.data2);
    }

    MidiTick now = 0;

private:
    struct DrumTouch {
        MidiTick tick = -1;
        std::size_t part = 0;
    };

    /// Tracks have no order within a tick, so a drum passes from one kit to another a tick later.
    MidiTick drum_tick(std::size_t part, int key) {
        DrumTouch& last = drums_[static_cast<std::size_t>(key)];
        last = {std::max(now, last.tick + (part != last.part ? 1 : 0)), part};
        return last.tick;
    }

    std::span<MidiTrack> tracks_;
    std::array<DrumTouch, MidiMessage::kKeys> drums_{};
    std::array<MidiTick, MidiMessage::kChannels> latest_{};
};

}  // namespace

PartsFile::PartsFile(const std::string& path, const RenderSettings& settings, bool bends)
    : PartNotes(settings.scenario, bends), file_(path), settings_(settings) {
    refuse_terminal(file_, "MIDI");
    flush();
}

void PartsFile::on_beat(const BeatEvent& beat) noexcept {
    PartNotes::on_beat(beat);
    beats_.push_back(beat);
}

void PartsFile::flush() {
    keep_room(events_);
    keep_room(beats_);
}

void PartsFile::finish(FrameCount length) {
    const Seconds end = to_seconds(length, settings_.audio.rate());
    end_all(end);
    const TempoMap map = tempo_map();
    const MidiTick last = map.tick_of(end);
    std::vector<MidiTrack> tracks{conductor_track(map, end)};
    for (const MidiPart& part : parts()) tracks.emplace_back().name(part.name);
    for (MidiTrack& track : tracks) track.extend_to(last);

    // Drones are kept apart only so that each can be bent.
    if (std::ranges::all_of(events_, [](const PartEvent& event) {
            return magnitude(event.note.bend) < PartChannels::kSameBend;
        })) {
        for (PartEvent& event : events_) event.note.may_move = false;
    }
    PartTracks sink(std::span<MidiTrack>{tracks}.subspan(1));
    PartChannels channels(parts(), sink);
    for (const auto& [tick, event] : place_events(events_, map)) {
        // A piece that is stopped early may have been computed past its end.
        if (tick >= last && event->kind != NoteAction::end) continue;
        sink.now = std::min(tick, last);
        channels.play(event->kind, event->grid_time, event->note);
    }
    file_.write(midi_file_bytes(tracks, TempoMap::kTicksPerQuarter));
    file_.commit();
    channels.warn_of_shortage("--parts");
    warn_of_pitches("--parts");
}

TempoMap PartsFile::tempo_map() const {
    std::vector<Beat> beats;
    beats.reserve(beats_.size());
    for (const BeatEvent& beat : beats_)
        beats.push_back(
            {beat.time, beat.period, beat.beat, beat.meter, 1, beat.metre.unit, beat.metre.is_compound()});
    if (beats.empty()) beats.push_back({Seconds{0}, likeliest_period()});
    return TempoMap(beats);
}

/// For a piece with no beats: of 120 BPM and the rates of the sequenced groups, doubled or halved into
/// 75 to 150 BPM, the one that has the most notes on its sixteenths and triplets.
Seconds PartsFile::likeliest_period() const {
    constexpr Seconds kSlowest{0.8};
    constexpr Seconds kOnGrid{0.003};
    const auto notes_on_grid = [&](Seconds period) {
        return std::count_if(events_.begin(), events_.end(), [&](const PartEvent& event) {
            const auto is_on = [&](int division) {
                return std::abs(std::remainder(event.grid_time.value, period.value / division)) <=
                       kOnGrid.value;
            };
            return event.kind == NoteAction::start && (is_on(4) || is_on(3));
        });
    };
    std::optional<Seconds> best;
    std::ptrdiff_t most = notes_on_grid(Seconds{0.5});
    for (const Spawn& spawn : settings_.scenario.spawns) {
        if (!spawn.audible || spawn.brain.type != BrainType::sequenced) continue;
        const Seconds step{1 / spawn.brain.rate.value};
        const Seconds period = step * std::exp2(std::floor(std::log2(kSlowest / step)));
        const std::ptrdiff_t count = notes_on_grid(period);
        if (count < most || (count == most && best)) continue;
        best = period;
        most = count;
    }
    return best.value_or(Seconds{0.5});
}

MidiTrack PartsFile::conductor_track(const TempoMap& map, Seconds length) const {
    MidiTrack track;
    if (!settings_.title.empty()) track.name(settings_.title);
    map.write(track);
    std::optional<std::pair<int, bool>> written;
    for (const BeatEvent& beat : beats_) {
        if (beat.home <= Hz{0}) continue;
        const std::pair key(key_signature({pitch_of(beat.home), beat.mode}), is_minor(beat.mode));
        if (written != key) track.key_signature(written ? map.tick_of(beat.time) : 0, key.first, key.second);
        written = key;
    }
    for (const Scene& scene : settings_.scenario.scenes) {
        if (scene.at < length) track.marker(map.tick_of(scene.at), scene.name);
    }
    return track;
}

}  // namespace conchordal
