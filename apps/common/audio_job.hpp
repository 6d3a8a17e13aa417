#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "audio/audio_settings.hpp"
#include "common/command_line.hpp"
#include "dsp/processor.hpp"
#include "music/beat.hpp"

namespace conchordal {

class AudioSource;
class LiveView;
class MidiOut;

/// What one call of `Processor::process` gave.
struct Rendered {
    Block output;               ///< What goes into the result. Shorter while latency is dropped.
    FrameCount position = 0;    ///< Of `output` in the result.
    std::size_t processed = 0;  ///< The frames that the processor was asked for.
};

/// One run of a processor, into a file or, with `--live`, into the sound card.
struct AudioJob {
    /// Warns of settings that such a job cannot follow, and drops them.
    AudioJob(const CommonOptions& options, AudioSettings settings);

    /// Of the mix.
    [[nodiscard]] std::size_t width() const noexcept { return channels_of(audio.layout); }

    std::string output;  ///< Empty for none.
    LiveOptions live;
    AudioSettings audio;
    std::uint64_t seed = 0;  ///< For the dither.

    /// A file, "-", or "mic" when live. The processor gets it in stereo at the job's rate.
    std::string input;
    /// How much of an input file is passed over. The result counts its time from there.
    Seconds input_start;
    /// Plays an input that is MIDI. Empty for the system's.
    std::string soundfont;
    /// Called before the first block, if the input is MIDI with beats of its own.
    std::function<void(std::span<const Beat>)> on_input_beats;
    /// The exact length. Without it the length is the input's plus `tail`; with no input either,
    /// a live job plays until it is stopped.
    std::optional<Seconds> duration;
    Seconds tail;
    /// A fade over the end of the result, of at most a second.
    Seconds fade_out;
    /// For `audio.seamless`, which takes no tail or fade: whether the sound goes on past the end of
    /// the loop, and so is crossfaded with its start. Otherwise it dies away, and is added.
    bool sustained = false;
    /// For the tags of a loop whose tempo is known only when it has been rendered, in place of `audio.bpm`.
    std::function<std::optional<double>()> played_bpm;
    /// A loop is limited once more after its tail has been added, unless it is raw.
    bool raw = false;
    /// How many stems follow the mix in the processor's blocks, each with as many channels. They are looped
    /// and mastered with it, and `write_stems` gets the finished blocks.
    std::size_t stems = 0;
    std::function<void(Block)> write_stems;
    /// The most frames that the processor is asked for at once.
    std::size_t block_frames = 1024;

    // These run on the calling thread, between blocks. They may allocate and throw, but when live
    // they must be quick.
    std::function<void()> before_block;
    std::function<void(const Rendered&)> after_block;
    /// Ends the job early by returning true: for a live piece whose length the keys have changed.
    std::function<bool()> finished;

    /// What the terminal shows when live; see graphics/terminal/live_view.hpp.
    LiveView* view = nullptr;
    /// A port that is to keep time with the sound card.
    MidiOut* midi_out = nullptr;
};

/// The job's input, unless it has none or has the microphone.
std::unique_ptr<AudioSource> open_input_file(const AudioJob& job);

/// The port of `--midi-out NAME`; null if `name` is empty.
std::unique_ptr<MidiOut> open_midi_out(const std::string& name, const CommonOptions& options);

/// Runs the job, commits its output and returns the length of the result.
FrameCount run_job(Processor& processor, const AudioJob& job);

}  // namespace conchordal
