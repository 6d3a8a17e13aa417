#pragma once

#include <string>
#include <vector>

#include "midi/tempo_map.hpp"
#include "piece/formats/part_notes.hpp"
#include "piece/formats/scenario_file.hpp"

namespace conchordal {

/// `--parts`: a MIDI file of type 1, with a track for each part under the piece's tempo, bars and key.
/// Its tracks stand one after another, so it is written at the end.
class PartsFile final : public PartNotes {
public:
    PartsFile(const std::string& path, const RenderSettings& settings, bool bends);

    void on_beat(const BeatEvent& beat) noexcept override;
    void flush() override;
    void finish(FrameCount length) override;

private:
    void on_note(const PartEvent& event) noexcept override { events_.push_back(event); }

    [[nodiscard]] TempoMap tempo_map() const;
    [[nodiscard]] Seconds likeliest_period() const;
    [[nodiscard]] MidiTrack conductor_track(const TempoMap& map, Seconds length) const;

    OutputFile file_;
    const RenderSettings& settings_;
    std::vector<PartEvent> events_;
    std::vector<BeatEvent> beats_;
};

}  // namespace conchordal
