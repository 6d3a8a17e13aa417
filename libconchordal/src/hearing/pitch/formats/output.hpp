#pragma once

#include <memory>
#include <string>

#include "core/log2_space.hpp"
#include "hearing/beats/beat.hpp"
#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/lead/lead_frame.hpp"
#include "hearing/pitch/tonality.hpp"
#include "music/chord.hpp"

namespace conchordal {

/// Something that is made from the analysis as it comes. Its times count from the start of the file.
class PitchOutput {
public:
    virtual ~PitchOutput() = default;

    /// Once for each frame of `--fps`.
    virtual void frame(const PitchFrame& /*frame*/) {}
    /// In the order of their onsets.
    virtual void note(const NoteEvent& /*note*/) {}
    /// For each tenth of a second in turn, up to four seconds after its frames.
    virtual void chord(const ChordSpan& /*step*/, const Tonality& /*so_far*/) {}
    /// Beats are tracked only if an output wants them. They come in order, up to half a minute late.
    [[nodiscard]] virtual bool wants_beats() const noexcept { return false; }
    virtual void beat(const Beat& /*beat*/) {}
    /// The lead line too is followed only if an output wants it. It comes in order, 1.4 s late.
    [[nodiscard]] virtual bool wants_lead() const noexcept { return false; }
    virtual void lead(const LeadFrame& /*frame*/) {}
    /// Before each `keep_up`: the chord that is likeliest now, which may yet change.
    virtual void guess(std::optional<Chord> /*chord*/) {}
    /// Between blocks of live audio. `newest` is ahead of the last `frame`, and has no notes yet.
    virtual void keep_up(const PitchFrame& /*newest*/, const Tonality& /*so_far*/) {}
    virtual void finish(Seconds /*end*/, const Tonality& /*tonality*/) {}
};

/// What the pictures need to know beforehand.
struct PictureSetup {
    std::string title;
    Log2Space space;
    double fps = 0;
    int width = 0;
    int height = 0;
};

/// The tempo of a MIDI file. Without either, it is 120 beats a minute with a tick for each millisecond.
struct MidiTempo {
    std::optional<double> bpm{};
    bool follows_beats = false;
};

/// In lower case. Pipes and devices have none.
std::string extension_of(const std::string& path);
bool is_midi_name(const std::string& path);

// Each checks its file's name and opens it at once, so that a mistake costs no analysis.
std::unique_ptr<PitchOutput> frames_output(const std::string& path);
std::unique_ptr<PitchOutput> notes_output(const std::string& path, MidiTempo tempo = {});
std::unique_ptr<PitchOutput> melody_output(const std::string& path, MidiTempo tempo = {});
/// With `bpm`, in 4/4 from the start of the audio; without, on the beats that are heard.
std::unique_ptr<PitchOutput> take_output(const std::string& path, std::optional<double> bpm);
std::unique_ptr<PitchOutput> chords_output(const std::string& path);
std::unique_ptr<PitchOutput> piano_roll_output(const std::string& path, const PictureSetup& setup);
std::unique_ptr<PitchOutput> spiral_output(const std::string& path, const PictureSetup& setup, Seconds at);
std::unique_ptr<PitchOutput> video_output(const std::string& path, const PictureSetup& setup);

}  // namespace conchordal
