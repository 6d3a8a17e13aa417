#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "audio/audio_source.hpp"
#include "midi/midi_reader.hpp"
#include "midi/sound_module.hpp"

namespace conchordal {

/// A MIDI song as stereo audio, played by a synthesiser for each of its ports as it is read. It lasts as
/// long as the song, or until its last note has had a second to ring.
class MidiSource final : public AudioSource {
public:
    using SynthMaker = std::function<std::unique_ptr<NoteSynth>()>;

    /// Further ports share the synthesisers of these.
    static constexpr std::size_t kMostPorts = 16;

    /// `as_loop` ends it with its last bar instead, and adds what rings on from there to its start.
    MidiSource(std::string name, std::shared_ptr<const MidiSequence> song, const SynthMaker& make_synth,
               Hz rate, bool as_loop = false);

    [[nodiscard]] const std::string& name() const noexcept override { return name_; }
    [[nodiscard]] Hz rate() const noexcept override { return rate_; }
    [[nodiscard]] std::size_t channels() const noexcept override { return 2; }
    [[nodiscard]] std::optional<FrameCount> frames() const noexcept override { return frames_; }
    std::size_t read(std::span<float> interleaved) override;
    /// Plays only the last few seconds of a long way. Before them it follows the controllers, and then
    /// strikes the notes that are still held.
    FrameCount skip(FrameCount count) override;

private:
    void take_ring(const SynthMaker& make_synth);
    void chase_to(FrameCount position);
    /// The next event that takes effect before the tick that starts at `position` is rendered.
    std::optional<MidiEvent> take_event_due(FrameCount position);
    void play(const MidiEvent& event);
    void render_tick();

    std::string name_;
    std::shared_ptr<const MidiSequence> song_;
    MidiMerge events_;
    std::optional<MidiEvent> next_event_;
    std::vector<SoundModule> modules_;
    Hz rate_;
    FrameCount frames_;
    bool fades_;
    std::vector<float> ring_;  // of a loop, interleaved
    FrameCount position_ = 0;
    Tick left_{};
    Tick right_{};
};

}  // namespace conchordal
