#include "piece/formats/mpe.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/notes.hpp"
#include "midi/midi_sink.hpp"
#include "piece/formats/midi_velocity.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

constexpr int kTicksPerBeat = 960;
constexpr double kBeatsPerMinute = 120;
constexpr MidiTick kSecond = 1920;
constexpr int kBendRange = 48;  // semitones: MPE's default
constexpr int kBendSteps = 8192;
constexpr int kBendRangeParameter = 0;
constexpr int kZoneParameter = 6;

constexpr MidiTick kLongestAttack = 10 * kSecond;
/// A note is not cut short for another before it has had this long.
constexpr MidiTick kShortestNote = kSecond / 20;
/// In semitones, under one step of the bend.
constexpr double kSamePitch = 0.005;

MidiTick tick_of(Seconds time) {
    return std::llround(time.value * kSecond);
}

OutputFile open(const std::string& path) {
    OutputFile file(path);
    refuse_terminal(file, "MIDI");
    return file;
}

}  // namespace

Mpe::Mpe(const std::string& path, const RenderSettings& settings)
    : stream_(open(path), kTicksPerBeat), rate_(settings.audio.rate()), scenes_(settings.scenario.scenes) {
    std::stable_sort(scenes_.begin(), scenes_.end(),
                     [](const Scene& a, const Scene& b) { return a.at < b.at; });
    std::reverse(scenes_.begin(), scenes_.end());

    MidiTrack& track = stream_.track();
    if (!settings.title.empty()) track.name(settings.title);
    track.tempo(0, kBeatsPerMinute);
    track.registered_parameter(0, 0, kZoneParameter, static_cast<int>(channels_.size()));
    int number = 0;
    for (Channel& channel : channels_) {
        channel.number = ++number;
        track.registered_parameter(0, number, kBendRangeParameter, kBendRange);
    }
}

Mpe::Channel* Mpe::channel_of(std::uint32_t voice) noexcept {
    for (Channel& channel : channels_) {
        if (channel.voice == voice) return &channel;
    }
    return nullptr;
}

/// The one that has rested longest, so that a synthesiser's release tails are not bent. A player
/// that knows no MPE has drums on one channel, which is therefore the last choice. With none free
/// and `may_take`, the faintest pulsed note gives way.
Mpe::Channel* Mpe::free_channel(MidiTick now, bool may_take) noexcept {
    const auto wear = [](const Channel& channel) {
        return std::pair(channel.number == MidiMessage::kDrumChannel, channel.since);
    };
    Channel* rested = nullptr;
    Channel* faintest = nullptr;
    for (Channel& channel : channels_) {
        if (channel.voice == 0) {
            if (rested == nullptr || wear(channel) < wear(*rested)) rested = &channel;
        } else if (may_take && channel.pulses && now - channel.since >= kShortestNote) {
            if (faintest == nullptr || channel.latest.level < faintest->latest.level) faintest = &channel;
        }
    }
    if (rested != nullptr || faintest == nullptr) return rested;
    end(*faintest, now);
    return faintest;
}

void Mpe::on_event(const LifeEvent& event) noexcept {
    const VoiceState& voice = event.voice;
    const LifeEvent::Kind start = voice.pulses ? LifeEvent::Kind::onset : LifeEvent::Kind::birth;
    if (!voice.audible || event.kind != start) return;
    const MidiTick now = tick_of(event.time);
    if (Channel* earlier = channel_of(voice.id)) end(*earlier, now);
    if (Channel* channel = free_channel(now, true)) {
        begin(*channel, voice, now);
        channel->promised = voice.pulses ? event.peak : 0;
        channel->arrives = voice.pulses;
    } else {
        ++left_out_;
    }
}

void Mpe::on_hop(const EcosystemState& snapshot) noexcept {
    now_ = tick_of(snapshot.time);
    for (; !scenes_.empty() && tick_of(scenes_.back().at) <= now_; scenes_.pop_back()) {
        stream_.track().marker(tick_of(scenes_.back().at), scenes_.back().name);
    }
    for (Channel& channel : channels_) {
        if (channel.voice == 0 || channel.since == now_) continue;
        const auto voice =
            std::find_if(snapshot.voices.begin(), snapshot.voices.end(),
                         [&channel](const VoiceState& state) { return state.id == channel.voice; });
        if (voice == snapshot.voices.end()) {
            end(channel, now_);
        } else {
            follow(channel, *voice, now_);
        }
    }
    // Drones that found no channel at birth take one as soon as they can.
    for (const VoiceState& voice : snapshot.voices) {
        if (voice.pulses || !voice.audible || !voice.alive || channel_of(voice.id) != nullptr) continue;
        Channel* channel = free_channel(now_, false);
        if (channel == nullptr) break;
        begin(*channel, voice, now_);
    }
}

void Mpe::begin(Channel& channel, const VoiceState& voice, MidiTick now) {
    channel.voice = voice.id;
    channel.pulses = voice.pulses;
    channel.since = now;
    channel.peak = channel.promised = 0;
    channel.arrives = false;
    channel.distance = INFINITY;
    channel.latest = {now, to_midi(voice.pitch), voice.level};
    channel.attack.assign(1, channel.latest);
    const int pan = std::clamp(static_cast<int>(std::lround(64 + 63 * voice.pan)), 0, 127);
    if (std::exchange(channel.pan, pan) != pan)
        stream_.track().controller(now, channel.number, MidiMessage::pan, pan);
}

void Mpe::follow(Channel& channel, const VoiceState& voice, MidiTick now) {
    // The voice may slide up to its note from the one before. The note itself starts in tune.
    const double note = to_midi(voice.pitch);
    const double distance = std::abs(note - channel.latest.note);
    channel.arrives = channel.arrives && std::abs(to_midi(voice.goal) - channel.latest.note) < kSamePitch &&
                      distance > kSamePitch && distance < channel.distance;
    channel.distance = distance;
    channel.latest = {now, channel.arrives ? channel.latest.note : note, voice.level};
    const bool swells = voice.level > channel.peak || channel.peak == 0;
    channel.peak = std::max(channel.peak, voice.level);
    if (!channel.attack.empty()) {
        channel.attack.push_back(channel.latest);
        if (!swells || now - channel.since > kLongestAttack) strike(channel);
    } else if (std::abs(channel.latest.note - channel.key) > kBendRange) {
        end(channel, now);
        begin(channel, voice, now);
    } else if ((voice.pulses || !voice.alive) && voice.level < kFadedShare * channel.peak) {
        end(channel, now);
    } else {
        express(channel, channel.latest);
    }
}

void Mpe::strike(Channel& channel) {
    channel.key = std::clamp(static_cast<int>(std::lround(channel.latest.note)), 0, 127);
    channel.bend = channel.pressure = -2 * kBendSteps;  // so that both are sent before the note
    for (const Expression& moment : channel.attack) {
        express(channel, moment);
        if (&moment != channel.attack.data()) continue;
        const int velocity = midi_velocity(channel.promised > 0 ? channel.promised : channel.peak);
        stream_.track().note_on(moment.tick, channel.number, channel.key, std::max(velocity, 1));
    }
    channel.attack.clear();
}

void Mpe::express(Channel& channel, const Expression& moment) {
    const double amount = (moment.note - channel.key) / kBendRange;
    const auto bend = static_cast<int>(std::lround(amount * kBendSteps));
    if (std::exchange(channel.bend, bend) != bend)
        stream_.track().pitch_bend(moment.tick, channel.number, amount);
    const int pressure = midi_velocity(moment.level);
    if (std::exchange(channel.pressure, pressure) != pressure) {
        stream_.track().channel_pressure(moment.tick, channel.number, pressure);
    }
}

void Mpe::end(Channel& channel, MidiTick now) {
    if (!channel.attack.empty()) strike(channel);
    stream_.track().note_off(now, channel.number, channel.key, 64);
    channel.voice = 0;
    channel.since = now;
}

void Mpe::flush() {
    if (now_ - flushed_ < kSecond) return;
    flushed_ = now_;
    // The format cannot say that nothing happens for two days.
    if (now_ - last_tempo_ > 3600 * kSecond) stream_.track().tempo(last_tempo_ = now_, kBeatsPerMinute);
    MidiTick settled = now_;
    for (const Channel& channel : channels_) {
        if (!channel.attack.empty()) settled = std::min(settled, channel.since);
    }
    stream_.settle(settled);
}

void Mpe::finish(FrameCount length) {
    const MidiTick last = tick_of(to_seconds(length, rate_));
    for (Channel& channel : channels_) {
        if (channel.voice != 0) end(channel, std::max(last, channel.latest.tick));
    }
    stream_.commit(last);
    if (left_out_ > 0) {
        log_warning(
            "--midi: {} note{} found none of MPE's 15 channels free; set audible = false on some groups, "
            "and write them to another file",
            left_out_, left_out_ == 1 ? "" : "s");
    }
}

}  // namespace conchordal
