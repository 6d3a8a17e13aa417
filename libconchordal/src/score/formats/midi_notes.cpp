#include "score/formats/midi_notes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <set>

#include "core/error.hpp"
#include "midi/general_midi.hpp"
#include "midi/midi_reader.hpp"
#include "score/quantise.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kLargestNotesFile = std::size_t{8} << 20;
/// Smaller bends are those of pure chords, which belong to the performance.
constexpr Cents kLeastWrittenBend{35};

constexpr int kTrackNameMeta = 0x03;
constexpr std::size_t kLongestTrackName = 200;

/// Pairs the messages of a track up as notes.
class NotePairer {
public:
    void take(double time, const MidiMessage& message) {
        Channel& channel = channels_[static_cast<std::size_t>(message.channel)];
        if (message.status == MidiMessage::note_on || message.status == MidiMessage::note_off) {
            if (const auto held = channel.held.find(message.data1); held != channel.held.end()) {
                notes_[held->second].end = time;
                channel.held.erase(held);
            }
        }
        if (message.status == MidiMessage::note_on) {
            channel.held[message.data1] = notes_.size();
            notes_.push_back({time, -1, {}, message.data2, message.channel == MidiMessage::kDrumChannel});
            const bool is_brush =
                notes_.back().is_drum && channel.program == kBrushKit && message.data1 == kSnareKey;
            tune(notes_.back(), is_brush ? kBrushKey : message.data1, channel.bend);
        } else if (message.status == MidiMessage::program) {
            channel.program = message.data1;
        } else if (message.status == MidiMessage::pitch_bend) {
            bend(channel, time, message.data2 << 7 | message.data1);
        } else if (message.status == MidiMessage::controller) {
            if (message.data1 == 100 || message.data1 == 101)
                channel.parameter[message.data1 == 100 ? 0 : 1] = message.data2;
            if (message.data1 == 98 || message.data1 == 99) channel.parameter = {127, 127};
            if (message.data1 == 6 && channel.parameter == std::array{0, 0})
                channel.range = kSemitone * message.data2;
        }
    }

    /// Notes that are still held end at `time`.
    std::vector<MidiNotes::Played> finish(double time) {
        for (MidiNotes::Played& note : notes_) note.end = note.end < 0 ? time : note.end;
        return std::move(notes_);
    }

private:
    struct Channel {
        std::map<int, std::size_t> held;
        std::array<int, 2> parameter{127, 127};
        int program = 0;
        Cents range{200};
        Cents bend;
    };

    static void tune(MidiNotes::Played& note, int key, Cents bend) noexcept {
        const bool counts = !note.is_drum && magnitude(bend) >= kLeastWrittenBend;
        note.pitch = std::clamp(pitch_of_key(key) + (counts ? bend : Cents{}), Pitch{0}, pitch_of_key(127));
    }

    void bend(Channel& channel, double time, int position) {
        const Cents bend{
            std::round(channel.range.value * (position - MidiMessage::kNoBend) / MidiMessage::kNoBend)};
        for (const auto& [key, index] : channel.held) {
            MidiNotes::Played& note = notes_[index];
            if (note.is_drum) continue;
            if (note.start == time) tune(note, key, bend);
            if (magnitude(pitch_of_key(key) + bend - note.pitch) >= kLeastWrittenBend) tune(note, key, {});
        }
        channel.bend = bend;
    }

    std::array<Channel, MidiMessage::kChannels> channels_;
    std::vector<MidiNotes::Played> notes_;
};

double quarters_in(Metre metre) noexcept {
    return metre.beats() * metre.quarters_per_beat();
}

bool is_same_name(std::string_view a, std::string_view b) noexcept {
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
    return std::ranges::equal(a, b, {}, lower, lower);
}

}  // namespace

bool names_midi_file(const Value& text) {
    return std::ranges::any_of(
        std::array{".mid", ".midi", ".rmi", ".kar", ".smf"},
        [&text](const char* extension) { return has_extension(text.text(), extension); });
}

MidiNotes::MidiNotes(const std::string& path) : path_(path) {
    const std::string bytes = read_file(path, kLargestNotesFile);
    try {
        const MidiSequence checked(bytes);
        if (!checked.has_notes()) fail("it has no notes");
        if (checked.beats().empty()) fail("it has no beats, as when it is timed in SMPTE frames");
        read_first_bars(checked.beats());
        ByteCursor file(bytes, 0);
        file.take(bytes.find("MThd") + 4);
        ByteCursor header = file.part(file.number(4));
        header.take(2);
        const std::uint32_t promised = header.number(2);
        const double ticks_per_quarter = header.number(2);
        for (std::uint32_t found = 0; found < promised || file.rest().starts_with("MTrk");) {
            const bool is_track = file.take(4) == "MTrk";
            const ByteCursor chunk = file.part(file.number(4));
            if (is_track) read_track(chunk, ticks_per_quarter);
            if (is_track) ++found;
        }
    } catch (const Error& error) {
        fail("{}: {}", path, error.what());
    }
}

void MidiNotes::read_first_bars(const std::vector<Beat>& beats) {
    const auto second =
        std::find_if(beats.begin() + 1, beats.end(), [](const Beat& beat) { return beat.number == 1; });
    const Metre first = beats.front().metre();
    metre_ = second != beats.end() ? second->metre() : first;
    const double first_bar = static_cast<double>(second - beats.begin()) * first.quarters_per_beat();
    if (second != beats.end() && first_bar < quarters_in(metre_)) pickup_ = first_bar;
}

void MidiNotes::read_track(ByteCursor chunk, double ticks_per_quarter) {
    Track track;
    NotePairer pairer;
    TrackReader reader(chunk);
    while (reader.advance()) {
        const TrackReader::Event& event = reader.event();
        if (event.meta == TrackReader::none) pairer.take(event.tick / ticks_per_quarter, event.message);
        if (event.meta != kTrackNameMeta || !track.name.empty()) continue;
        const std::string_view name = event.data.rest().substr(0, kLongestTrackName);
        track.name = valid_utf8(name.substr(0, name.find_last_not_of(" \0"sv) + 1));
    }
    track.notes = pairer.finish(reader.event().tick / ticks_per_quarter);
    // A note that is let go a little late opens no further bar.
    for (const Played& note : track.notes) end_ = std::max({end_, note.end - 0.25, note.start + 0.125});
    if (!track.notes.empty()) tracks_.push_back(std::move(track));
}

std::vector<MidiNotes::Played> MidiNotes::notes_of(std::string_view part, bool is_drums) const {
    std::vector<Played> notes;
    std::set<std::string_view> names;
    for (const Track& track : tracks_) {
        if (tracks_.size() == 1 || is_same_name(track.name, part))
            notes.insert(notes.end(), track.notes.begin(), track.notes.end());
        if (!track.name.empty() && names.size() < 20) names.insert(track.name);
    }
    if (notes.empty()) {
        fail("{} has {} tracks with notes, and none is called {}: give one that name{}", path_,
             tracks_.size(), part,
             names.empty() ? "" : ", or give the part the tag " + either({names.begin(), names.end()}));
    }
    // A drum machine may send on any channel.
    if (!is_drums || std::ranges::any_of(notes, &Played::is_drum))
        std::erase_if(notes, [is_drums](const Played& note) { return note.is_drum != is_drums; });
    if (notes.empty()) fail("{}: its track has only drums, and this part has none", path_);
    return notes;
}

WrittenNotes MidiNotes::bars_of(std::string_view part, const NotationContext& context, int most_bars,
                                SignBudget& budget) const {
    const Metre metre = context.metre;
    const std::vector<Played> played = notes_of(part, context.is_drums);
    const double lead = pickup_ > 0 ? std::max(0.0, quarters_in(metre) - pickup_) : 0;
    const double bars = std::min<double>(most_bars, std::ceil((lead + end_) / quarters_in(metre)));
    if (!budget.spend(played.size() + tracks_.size() + static_cast<std::size_t>(bars)))
        fail("{}", SignBudget::refusal());

    std::vector<int> velocities(played.size());
    std::ranges::transform(played, velocities.begin(), &Played::velocity);
    const auto median = velocities.begin() + std::ssize(velocities) / 2;
    std::ranges::nth_element(velocities, median);
    std::vector<LooseNote> loose;
    for (const Played& note : played) {
        if (lead + note.start >= bars * quarters_in(metre)) continue;
        const double twentieths = std::clamp(std::round(20.0 * note.velocity / *median), 1.0, 40.0);
        loose.push_back({(lead + note.start) / metre.quarters_per_beat(),
                         (lead + (context.is_drums ? note.start : note.end)) / metre.quarters_per_beat(),
                         note.pitch, 5 * twentieths / 100});
    }
    WrittenNotes notes = quantise(std::move(loose), metre, static_cast<int>(bars));
    for (std::size_t i = 0; i < notes.size(); ++i) {
        const auto& bar = notes[i];
        if (bar && bar->size() > kMostNotesInBar)
            fail("{}: bar {} has {} notes: expected at most {}", path_, i + 1, bar->size(), kMostNotesInBar);
    }
    return notes;
}

std::vector<Note> MidiNotes::pitched_notes() const {
    const auto exact = [](double quarters) {
        return BeatTime{std::llround(quarters * BeatTime::kTicksPerBeat)};
    };
    std::vector<Note> notes;
    for (const Track& track : tracks_) {
        for (const Played& note : track.notes) {
            if (!note.is_drum)
                notes.push_back({exact(note.start), exact(note.end - note.start) + BeatTime{1}, note.pitch});
        }
    }
    std::ranges::sort(notes, comes_before);
    return notes;
}

}  // namespace conchordal
