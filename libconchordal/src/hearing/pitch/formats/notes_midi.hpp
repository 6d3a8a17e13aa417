#pragma once

#include <vector>

#include "hearing/pitch/formats/output.hpp"
#include "music/beat.hpp"
#include "system/output_file.hpp"

namespace conchordal {

/// The notes as one track. Whatever its tempo, they keep their times in the audio.
class NotesMidi final : public PitchOutput {
public:
    NotesMidi(const std::string& path, MidiTempo tempo) : file_(path), tempo_(tempo) {}

    void note(const NoteEvent& note) override { notes_.push_back(note); }
    [[nodiscard]] bool wants_beats() const noexcept override { return tempo_.follows_beats; }
    void beat(const Beat& beat) override { beats_.push_back(beat); }
    void finish(Seconds duration, const Tonality& tonality) override;

private:
    OutputFile file_;
    MidiTempo tempo_;
    std::vector<NoteEvent> notes_;
    std::vector<Beat> beats_;
};

/// Puts beats that keep one tempo, within the tracker's own scatter, exactly on it. Others stay as they are.
void steady_beats(std::vector<Beat>& beats);

}  // namespace conchordal
