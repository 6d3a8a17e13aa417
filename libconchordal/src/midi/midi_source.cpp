#include "midi/midi_source.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace conchordal {
namespace {

constexpr Seconds kLastRing{1};
/// Over the end, for a pedal that is still down or a note that was never ended.
constexpr Seconds kSongFade{0.3};
/// Leaves a whole band at full velocity room under full scale.
constexpr float kSongGain = 0.4F;
/// Long enough for the notes and the reverb that sound at the end of a skip.
constexpr Seconds kRunUp{8};
/// The share of a beat by which a track may overshoot its last bar line.
constexpr double kOvershoot = 0.125;

/// To the end of its last bar.
Seconds loop_length(const MidiSequence& song) {
    const std::vector<Beat>& beats = song.beats();
    if (beats.empty()) return song.length();
    const Beat& last = beats.back();
    if (beats.size() > 1 && last.number == 1 && song.length() - last.time < kOvershoot * last.period)
        return last.time;
    return last.time + (1 + last.meter - last.number) * last.period;
}

/// The notes of one channel that a key or the sustain pedal holds.
class HeldNotes {
public:
    /// Returns whether the message starts or ends a note.
    bool follow(MidiMessage message) noexcept {
        constexpr int kAllSoundOff = 120;
        constexpr int kResetAll = 121;
        const auto key = static_cast<std::size_t>(message.data1);
        if (message.status == MidiMessage::note_on) notes_[key] = {message.data2, true};
        if (message.status == MidiMessage::note_off) notes_[key] = {pedal_ ? notes_[key].velocity : 0, false};
        if (message.status != MidiMessage::controller)
            return message.status == MidiMessage::note_on || message.status == MidiMessage::note_off;
        const int control = message.data1;
        if (control != MidiMessage::sustain && control < kAllSoundOff) return false;
        if (control == MidiMessage::sustain || control == kResetAll)
            pedal_ = control != kResetAll && message.data2 >= 64;
        for (Note& note : notes_) {
            if (control >= MidiMessage::all_notes_off) note.is_down = false;
            if (control == kAllSoundOff || (!note.is_down && !pedal_)) note = {};
        }
        return false;
    }

    void strike(SoundModule& module, int channel) const {
        for (int key = 0; key < MidiMessage::kKeys; ++key) {
            const Note& note = notes_[static_cast<std::size_t>(key)];
            if (note.velocity == 0) continue;
            module.receive({MidiMessage::note_on, channel, key, note.velocity});
            if (!note.is_down) module.receive({MidiMessage::note_off, channel, key});
        }
    }

private:
    struct Note {
        int velocity = 0;
        bool is_down = false;
    };

    std::array<Note, MidiMessage::kKeys> notes_{};
    bool pedal_ = false;
};

}  // namespace

MidiSource::MidiSource(std::string name, std::shared_ptr<const MidiSequence> song,
                       const SynthMaker& make_synth, Hz rate, bool as_loop)
    : name_(std::move(name)),
      song_(std::move(song)),
      events_(*song_),
      next_event_(events_.next()),
      rate_(rate),
      frames_(to_frames(
          as_loop ? loop_length(*song_) : std::max(song_->length(), song_->last_touch() + kLastRing), rate)),
      fades_(!as_loop) {
    while (modules_.size() < std::clamp<std::size_t>(song_->ports(), 1, kMostPorts))
        modules_.emplace_back(make_synth());
    if (as_loop && frames_ > 0) take_ring(make_synth);
}

void MidiSource::take_ring(const SynthMaker& make_synth) {
    const FrameCount length = to_frames(kLastRing, rate_);
    MidiSource once(name_, song_, make_synth, rate_);
    once.frames_ = frames_ + length;
    once.skip(frames_);
    std::vector<float> ring(2 * static_cast<std::size_t>(length));
    once.read(ring);
    ring_.resize(2 * static_cast<std::size_t>(std::min(length, frames_)));
    for (std::size_t i = 0; i < ring.size(); ++i) ring_[i % ring_.size()] += ring[i];
}

std::size_t MidiSource::read(std::span<float> interleaved) {
    const std::size_t count = std::min(interleaved.size() / 2, static_cast<std::size_t>(frames_ - position_));
    const auto fade_frames = static_cast<float>(to_frames(kSongFade, rate_));
    for (std::size_t i = 0; i < count; ++i, ++position_) {
        const auto at = static_cast<std::size_t>(position_);
        if (at % kTickFrames == 0) render_tick();
        const float fade =
            fades_ ? std::min(1.0F, static_cast<float>(frames_ - 1 - position_) / fade_frames) : 1;
        interleaved[2 * i] = kSongGain * fade * left_[at % kTickFrames];
        interleaved[2 * i + 1] = kSongGain * fade * right_[at % kTickFrames];
        if (2 * at >= ring_.size()) continue;
        interleaved[2 * i] += ring_[2 * at];
        interleaved[2 * i + 1] += ring_[2 * at + 1];
    }
    return count;
}

FrameCount MidiSource::skip(FrameCount count) {
    constexpr FrameCount kTick{kTickFrames};
    count = std::min(count, frames_ - position_);
    // Only from the start, when the synthesisers hold no notes of their own.
    const FrameCount leap =
        position_ > 0 ? 0 : std::max<FrameCount>(0, count - to_frames(kRunUp, rate_)) / kTick * kTick;
    if (leap > 0) chase_to(leap);
    return leap + AudioSource::skip(count - leap);
}

void MidiSource::chase_to(FrameCount position) {
    constexpr auto kChannels = static_cast<std::size_t>(MidiMessage::kChannels);
    std::vector<HeldNotes> held(modules_.size() * kChannels);
    while (const std::optional<MidiEvent> event = take_event_due(position)) {
        const std::size_t channel =
            event->port % kMostPorts * kChannels + static_cast<std::size_t>(event->message.channel);
        if (!held[channel].follow(event->message)) play(*event);
    }
    for (std::size_t i = 0; i < held.size(); ++i)
        held[i].strike(modules_[i / kChannels], static_cast<int>(i % kChannels));
    position_ = position;
}

std::optional<MidiEvent> MidiSource::take_event_due(FrameCount position) {
    // Each message takes effect at the nearer end of its tick.
    if (!next_event_ || next_event_->time >= to_seconds(position + FrameCount{kTickFrames / 2}, rate_))
        return std::nullopt;
    return std::exchange(next_event_, events_.next());
}

void MidiSource::play(const MidiEvent& event) {
    SoundModule& module = modules_[event.port % kMostPorts];
    event.message.status == MidiMessage::system_exclusive ? module.receive(event.exclusive)
                                                          : module.receive(event.message);
}

void MidiSource::render_tick() {
    while (const std::optional<MidiEvent> event = take_event_due(position_)) play(*event);
    modules_.front().render(left_, right_);
    for (std::size_t port = 1; port < modules_.size(); ++port) {
        Tick left{};
        Tick right{};
        modules_[port].render(left, right);
        for (std::size_t i = 0; i < kTickFrames; ++i) {
            left_[i] += left[i];
            right_[i] += right[i];
        }
    }
}

}  // namespace conchordal
