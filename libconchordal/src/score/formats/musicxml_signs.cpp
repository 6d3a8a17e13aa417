#include "score/formats/musicxml_signs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "music/chord_names.hpp"
#include "music/chord_suffix.hpp"
#include "music/spelling.hpp"

namespace conchordal::musicxml {
namespace {

constexpr double kMarkedAccent = 1.25;
constexpr double kGhostAccent = 0.45;

struct DrumSign {
    int key = 0;
    std::string_view step;
    int octave = 0;
    std::string_view head;
};

/// The last stands for any other drum.
constexpr std::array<DrumSign, 17> kDrumSigns{{{36, "F", 4, ""},
                                               {37, "C", 5, "x"},
                                               {38, "C", 5, ""},
                                               {39, "B", 4, "x"},
                                               {40, "C", 5, "slash"},
                                               {42, "G", 5, "x"},
                                               {43, "A", 4, ""},
                                               {44, "D", 4, "x"},
                                               {46, "G", 5, "circle-x"},
                                               {47, "D", 5, ""},
                                               {49, "A", 5, "x"},
                                               {50, "E", 5, ""},
                                               {51, "F", 5, "x"},
                                               {63, "B", 4, "diamond"},
                                               {64, "G", 4, "diamond"},
                                               {70, "E", 5, "triangle"},
                                               {0, "B", 4, ""}}};

const DrumSign& drum_sign(Pitch pitch) noexcept {
    return *std::ranges::find(kDrumSigns.begin(), kDrumSigns.end() - 1, nearest_key(pitch), &DrumSign::key);
}

void add_spelling(pugi::xml_node parent, const std::string& prefix, Spelling spelling) {
    add(parent, (prefix + "step").c_str(), std::string(1, spelling.letter()));
    if (spelling.alter() != 0) add(parent, (prefix + "alter").c_str(), spelling.alter());
}

void add_head(pugi::xml_node note, const SliceNote& member, const NotationContext& context,
              const WrittenChords& chords) {
    const Pitch pitch = member.note.pitch;
    if (context.is_drums) {
        const pugi::xml_node unpitched = note.append_child("unpitched");
        add(unpitched, "display-step", drum_sign(pitch).step);
        add(unpitched, "display-octave", drum_sign(pitch).octave);
        return;
    }
    const Spelling spelling = spell(pitch, context.key, chord_at(chords, member.bar, member.note.start));
    const pugi::xml_node pitched = note.append_child("pitch");
    add_spelling(pitched, "", spelling);
    add(pitched, "octave", std::max(0, spelling.octave_of(pitch)));
}

void add_value(pugi::xml_node note, const NoteValue& value) {
    if (value.unit == 0) return;
    add(note, "type", type_name(value.unit));
    if (value.is_dotted) note.append_child("dot");
    if (!value.tuplet) return;
    const pugi::xml_node change = note.append_child("time-modification");
    add(change, "actual-notes", value.tuplet->actual);
    add(change, "normal-notes", value.tuplet->normal);
    if (value.unit != value.tuplet->unit) add(change, "normal-type", type_name(value.tuplet->unit));
}

void add_ties(pugi::xml_node parent, const char* name, const SliceNote* member) {
    if (member != nullptr && !member->begins) with(parent.append_child(name), "type", "stop");
    if (member != nullptr && member->goes_on) with(parent.append_child(name), "type", "start");
}

/// What a chord has only once, on its first note.
void add_shared_marks(pugi::xml_node note, pugi::xml_node notations, const NoteValue& value) {
    constexpr std::array<std::string_view, 5> kBeams{"begin", "continue", "end", "forward hook",
                                                     "backward hook"};
    for (std::size_t i = 0; i < value.beams.size(); ++i) {
        const pugi::xml_node beam = add(note, "beam", kBeams[static_cast<std::size_t>(value.beams[i])]);
        note.insert_move_before(with(beam, "number", std::to_string(i + 1)), notations);
    }
    if (value.tuplet && value.start == value.tuplet->start)
        with(notations.append_child("tuplet"), "type", "start");
    if (value.tuplet && value.start + value.length == value.tuplet->end)
        with(notations.append_child("tuplet"), "type", "stop");
    if (std::ranges::any_of(value.notes, [](const SliceNote& member) {
            return member.begins && member.note.accent >= kMarkedAccent;
        }))
        notations.append_child("articulations").append_child("accent");
}

void add_drum_head(pugi::xml_node note, const Note& stroke) {
    const std::string_view head = drum_sign(stroke.pitch).head;
    if (!head.empty()) {
        add(note, "notehead", head);
    } else if (stroke.accent <= kGhostAccent) {
        with(add(note, "notehead", "normal"), "parentheses", "yes");
    }
}

struct ChordKind {
    std::string_view name;
    std::string_view suffix;
};

constexpr std::array<ChordKind, 22> kChordKinds{{{"major", ""},
                                                 {"minor", "m"},
                                                 {"dominant", "7"},
                                                 {"major-seventh", "maj7"},
                                                 {"minor-seventh", "m7"},
                                                 {"suspended-fourth", "sus4"},
                                                 {"suspended-second", "sus2"},
                                                 {"diminished", "dim"},
                                                 {"augmented", "aug"},
                                                 {"power", "5"},
                                                 {"major-sixth", "6"},
                                                 {"minor-sixth", "m6"},
                                                 {"half-diminished", "m7b5"},
                                                 {"diminished-seventh", "dim7"},
                                                 {"major-minor", "m(maj7)"},
                                                 {"dominant-ninth", "9"},
                                                 {"major-ninth", "maj9"},
                                                 {"minor-ninth", "m9"},
                                                 {"dominant-11th", "11"},
                                                 {"minor-11th", "m11"},
                                                 {"dominant-13th", "13"},
                                                 {"minor-13th", "m13"}}};

IntervalSet tones_of(const ChordKind& kind) {
    return parse_chord_suffix(kind.suffix).value_or(1);
}

/// A seventh belongs to the kind, and a fifth is readily altered.
const ChordKind& nearest_kind(IntervalSet tones) {
    return *std::ranges::min_element(kChordKinds, {}, [tones](const ChordKind& kind) {
        constexpr IntervalSet kSevenths = 1U << 10 | 1U << 11;
        const IntervalSet added = tones & ~tones_of(kind);
        const IntervalSet lacking = tones_of(kind) & ~tones;
        return 2 * std::popcount(added) + 3 * std::popcount(lacking) + ((added & kSevenths) != 0 ? 4 : 0) +
               (kind.suffix == "5" && added != 0 ? 9 : 0);
    });
}

/// The tones that the chord has beyond its kind, or lacks. Degrees are those of a dominant chord.
void add_degrees(pugi::xml_node harmony, IntervalSet tones, IntervalSet of_kind, bool is_printed) {
    constexpr std::array<std::array<int, 2>, 24> kDegrees{
        {{1, 0},  {2, -1}, {2, 0},  {3, -1}, {3, 0},   {4, 0},  {5, -1}, {5, 0},
         {5, 1},  {6, 0},  {7, 0},  {7, 1},  {8, 0},   {9, -1}, {9, 0},  {9, 1},
         {10, 0}, {11, 0}, {11, 1}, {12, 0}, {13, -1}, {13, 0}, {13, 1}, {14, 1}}};
    constexpr IntervalSet kFifth = 1U << 7;
    constexpr IntervalSet kOtherFifths = 1U << 6 | 1U << 8;
    const bool alters_fifth = (of_kind & ~tones & kFifth) != 0 && (tones & kOtherFifths) != 0;
    for (std::size_t semitones = 1; semitones < kDegrees.size(); ++semitones) {
        const IntervalSet tone = 1U << semitones;
        if (((tones ^ of_kind) & tone) == 0 || (alters_fifth && tone == kFifth)) continue;
        const bool is_lacking = (of_kind & tone) != 0;
        const pugi::xml_node degree = harmony.append_child("degree");
        if (!is_printed) with(degree, "print-object", "no");
        add(degree, "degree-value", kDegrees[semitones][0]);
        add(degree, "degree-alter", is_lacking ? 0 : kDegrees[semitones][1]);
        add(degree, "degree-type",
            is_lacking                                   ? "subtract"
            : alters_fifth && (tone & kOtherFifths) != 0 ? "alter"
                                                         : "add");
    }
}

}  // namespace

pugi::xml_node add(pugi::xml_node parent, const char* name, std::string_view text) {
    std::string plain(text);
    std::ranges::replace_if(
        plain, [](unsigned char c) { return c < ' '; }, ' ');
    const pugi::xml_node node = parent.append_child(name);
    node.text().set(plain.c_str());
    return node;
}

pugi::xml_node add(pugi::xml_node parent, const char* name, std::int64_t number) {
    return add(parent, name, std::to_string(number));
}

pugi::xml_node with(pugi::xml_node node, const char* attribute, std::string_view value) {
    node.append_attribute(attribute).set_value(std::string(value).c_str());
    return node;
}

std::int64_t divisions_of(BeatTime length, Metre metre) noexcept {
    return std::llround(length.beats() * metre.quarters_per_beat() * kFinestDivisions);
}

std::string_view type_name(int unit) noexcept {
    constexpr std::array<std::string_view, 11> kTypes{"whole", "half",  "quarter", "eighth", "16th",  "32nd",
                                                      "64th",  "128th", "256th",   "512th",  "1024th"};
    return kTypes[std::min<std::size_t>(std::countr_zero(static_cast<unsigned>(unit)), kTypes.size() - 1)];
}

std::string drum_id(std::string_view part_id, int key) {
    return fmt::format("{}-I{}", part_id, key + 1);
}

void add_notes(pugi::xml_node measure, const NoteValue& value, const VoicePlace& place,
               const NotationContext& context, const WrittenChords& chords) {
    for (std::size_t i = 0; i < std::max<std::size_t>(value.notes.size(), 1); ++i) {
        const SliceNote* member = value.notes.empty() ? nullptr : &value.notes[i];
        const bool is_stroke = member != nullptr && context.is_drums;
        pugi::xml_node note = measure.append_child("note");
        if (i > 0) note.append_child("chord");
        if (member != nullptr) {
            add_head(note, *member, context, chords);
        } else if (const pugi::xml_node rest = note.append_child("rest"); value.unit == 0) {
            with(rest, "measure", "yes");
        }
        add(note, "duration", divisions_of(value.length, context.metre));
        add_ties(note, "tie", member);
        if (is_stroke)
            with(note.append_child("instrument"), "id",
                 drum_id(place.part_id, nearest_key(member->note.pitch)));
        add(note, "voice", place.voice);
        add_value(note, value);
        if (member != nullptr && !place.stem.empty()) add(note, "stem", place.stem);
        if (is_stroke) add_drum_head(note, member->note);
        if (place.staff > 0) add(note, "staff", place.staff);
        const pugi::xml_node notations = note.append_child("notations");
        add_ties(notations, "tied", member);
        if (i == 0) add_shared_marks(note, notations, value);
        if (notations.first_child().empty()) note.remove_child(notations);
    }
}

void add_harmony(pugi::xml_node measure, const Chord& chord, const Key& key, std::int64_t offset) {
    const Chord plain = tempered(chord);
    IntervalSet tones = 0;
    for (const Pitch tone : plain.all()) tones |= 1U << nearest_key(tone - plain.root());
    const ChordKind& kind = nearest_kind(tones);
    const std::optional<std::string> suffix = chord_suffix(tones);
    pugi::xml_node harmony = measure.append_child("harmony");
    add_spelling(harmony.append_child("root"), "root-", spell(plain.root(), key, plain));
    with(add(harmony, "kind", kind.name), "text", suffix.value_or(std::string(kind.suffix)));
    if (plain.bass != plain.root())
        add_spelling(harmony.append_child("bass"), "bass-", spell(plain.bass, key, plain));
    add_degrees(harmony, tones, tones_of(kind), !suffix);
    if (offset != 0) add(harmony, "offset", offset);
}

}  // namespace conchordal::musicxml
