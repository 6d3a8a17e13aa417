#pragma once

#include <cstdint>
#include <vector>

#include "hearing/pitch/formats/output.hpp"
#include "music/beat.hpp"
#include "system/output_file.hpp"

namespace conchordal {

/// The notes as one track, with its key signatures. Whatever its tempo, they keep their times in the audio.
class NotesMidi final : public PitchOutput {
public:
    enum class Voices : std::uint8_t { all, lead };

    NotesMidi(const std::string& path, MidiTempo tempo, Voices voices)
        : file_(path), tempo_(tempo), voices_(voices) {}

    void note(const NoteEvent& note) override { notes_.push_back(note); }
    [[nodiscard]] bool wants_beats() const noexcept override { return tempo_.follows_beats; }
    void beat(const Beat& beat) override { beats_.push_back(beat); }
    [[nodiscard]] bool wants_lead() const noexcept override { return voices_ == Voices::lead; }
    void lead(const LeadFrame& frame) override {
        if (wants_lead()) line_.push_back(frame);
    }
    void finish(Seconds duration, const Tonality& tonality) override;

private:
    OutputFile file_;
    MidiTempo tempo_;
    Voices voices_;
    std::vector<NoteEvent> notes_;
    std::vector<LeadFrame> line_;
    std::vector<Beat> beats_;
};

}  // namespace conchordal
