#pragma once

// The elements of a MusicXML measure.
#include <cstdint>
#include <pugixml.hpp>
#include <string>
#include <string_view>

#include "score/engraving/note_values.hpp"
#include "score/notation.hpp"

namespace conchordal::musicxml {

/// Divisions of a quarter note in which every `BeatTime` of every meter is whole.
inline constexpr std::int64_t kFinestDivisions = 8 * BeatTime::kTicksPerBeat;

pugi::xml_node add(pugi::xml_node parent, const char* name, std::string_view text);
pugi::xml_node add(pugi::xml_node parent, const char* name, std::int64_t number);
/// Returns `node`.
pugi::xml_node with(pugi::xml_node node, const char* attribute, std::string_view value);

std::int64_t divisions_of(BeatTime length, Metre metre) noexcept;
/// "quarter" for 4.
std::string_view type_name(int unit) noexcept;
/// The id of the instrument that plays a drum's key in a part.
std::string drum_id(std::string_view part_id, int key);

/// Where the notes of one voice go.
struct VoicePlace {
    std::string_view part_id;
    int voice = 1;
    int staff = 0;          ///< From 1, or 0 if the part has only one.
    std::string_view stem;  ///< "up", "down", or empty to leave it to the reader.
};

/// One `note` for a rest, or for each note of a chord. They are spelled by `chords`.
void add_notes(pugi::xml_node measure, const NoteValue& value, const VoicePlace& place,
               const NotationContext& context, const WrittenChords& chords);

/// A chord symbol, so many divisions after the present place in the measure.
void add_harmony(pugi::xml_node measure, const Chord& chord, const Key& key, std::int64_t offset);

}  // namespace conchordal::musicxml
