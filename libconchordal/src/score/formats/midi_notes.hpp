#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "midi/track_reader.hpp"
#include "music/beat.hpp"
#include "score/notation.hpp"

namespace conchordal {

/// Whether the text under `notes` is the name of a MIDI file.
bool names_midi_file(const Value& text);

/// The tracks of a MIDI file as written notes. Its tempos play no part.
class MidiNotes {
public:
    /// Throws an Error that names the file.
    explicit MidiNotes(const std::string& path);

    /// Up to `most_bars` of the tracks called `part`, or of the only track with notes. Each beat is rounded
    /// to the simplest division that its notes fit, and a pickup is put at the end of the first bar. A bend
    /// of 35 cents or more that lasts as long as its note belongs to the pitch. Drums last one step of their
    /// beat.
    [[nodiscard]] WrittenNotes bars_of(std::string_view part, const NotationContext& context, int most_bars,
                                       SignBudget& budget) const;
    /// All that are no drums, in quarter notes from the start of the file.
    [[nodiscard]] std::vector<Note> pitched_notes() const;

    /// That of its first whole bar.
    [[nodiscard]] Metre metre() const noexcept { return metre_; }

    /// In quarter notes, as it was played.
    struct Played {
        double start = 0;
        double end = 0;
        Pitch pitch;
        int velocity = 0;
        bool is_drum = false;
    };

private:
    struct Track {
        std::string name;
        std::vector<Played> notes;
    };

    void read_first_bars(const std::vector<Beat>& beats);
    void read_track(ByteCursor chunk, double ticks_per_quarter);
    [[nodiscard]] std::vector<Played> notes_of(std::string_view part, bool is_drums) const;

    std::string path_;
    std::vector<Track> tracks_;  // those with notes
    double pickup_ = 0;          // the quarter notes of a short first bar
    double end_ = 0;
    Metre metre_;
};

}  // namespace conchordal
