#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "midi/part_channels.hpp"
#include "piece/formats/export.hpp"
#include "piece/scenario.hpp"

namespace conchordal {

struct PartEvent {
    NoteAction kind = NoteAction::start;
    Seconds time;
    Seconds grid_time;  ///< Without timing jitter.
    PartNote note;
    std::uint32_t voice = 0;
};

/// Hears the audible voices as steady notes, with a part for each tag. It never looks ahead, so a file
/// and a live port get the same notes. A voice that glides takes its new pitch when it is half way there.
class PartNotes : public Export {
public:
    void on_event(const LifeEvent& event) noexcept override;
    void on_hop(const EcosystemState& snapshot) noexcept override;
    void on_beat(const BeatEvent& beat) noexcept override;

protected:
    /// Without `bends`, notes are in equal temperament at 440 Hz.
    PartNotes(const Scenario& scenario, bool bends);

    [[nodiscard]] const std::vector<MidiPart>& parts() const noexcept { return parts_; }
    void end_all(Seconds time) noexcept;
    /// Logs a warning if notes lie far from any pitch that could be written.
    void warn_of_pitches(std::string_view flag) const;

private:
    struct Voice {
        std::uint32_t id = 0;
        std::size_t part = 0;
        Seconds last_seen;
        std::optional<PartNote> note;
        Hz pitch;
        float level = 0;  // for which its note was struck; between notes, its lowest since the last
        float peak = 0;
        std::optional<Seconds> written_end;
        Seconds jitter;  // how late its note started
    };

    virtual void on_note(const PartEvent& event) noexcept = 0;

    [[nodiscard]] std::vector<Voice>::iterator place_of(std::uint32_t id) noexcept;
    void follow(Voice& voice, const VoiceState& state, Seconds now) noexcept;
    void move(Voice& voice, const VoiceState& state, Seconds now) noexcept;
    void start(Voice& voice, const VoiceState& state, Hz pitch, float level, Seconds time,
               Seconds grid_time) noexcept;
    void end(Voice& voice, Seconds time, Seconds grid_time) noexcept;
    void end_if_written(Voice& voice, Seconds now) noexcept;
    [[nodiscard]] Cents bend_of(Hz pitch, int key) const noexcept;
    [[nodiscard]] int key_of(Hz pitch) const noexcept;
    [[nodiscard]] int drum_key_of(Hz pitch, std::size_t part) const noexcept;

    std::vector<MidiPart> parts_;
    std::vector<std::vector<Hz>> drum_pitches_;  // by part
    std::vector<std::optional<std::size_t>> part_of_tag_;
    std::vector<Voice> voices_;  // by id
    bool bends_;
    float gain_;
    double home_offset_ = 0;  // from the nearest key, in semitones
    std::uint64_t notes_ = 0;
    std::size_t off_key_ = 0;
};

}  // namespace conchordal
