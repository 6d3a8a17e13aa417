// Finding the key of what the sections write.
#include <array>
#include <numeric>
#include <set>

#include "core/error.hpp"
#include "music/spelling.hpp"
#include "score/formats/midi_notes.hpp"
#include "score/formats/sections.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

constexpr int kLowestWrittenHome = 54;

/// Keys that share their notes differ in where the music starts, dwells and ends.
class KeyClues {
public:
    void add(const std::vector<std::pair<Chord, double>>& chords) {
        for (const auto& [chord, bars] : chords) {
            for (const Pitch tone : chord.all())
                weight_of(tone) += 4 * bars / static_cast<double>(chord.tones.size());
            if (!first_root_) first_root_ = pitch_class(chord.root());
            last_root_ = pitch_class(chord.root());
        }
    }
    void add(const std::vector<Note>& notes) {
        for (const Note& note : notes) {
            weight_of(note.pitch) += note.length.beats();
            if (!first_note_) first_note_ = pitch_class(note.pitch);
            last_note_ = pitch_class(note.pitch);
        }
    }

    [[nodiscard]] std::optional<Key> best() const {
        if (!first_root_ && !first_note_) return std::nullopt;
        std::optional<Key> best;
        for (const Mode mode : {Mode::major, Mode::minor, Mode::dorian, Mode::mixolydian}) {
            for (int home = kLowestWrittenHome; home < kLowestWrittenHome + 12; ++home) {
                const Key key{pitch_of_key(home), mode};
                if (!best || fit(key) > fit(*best) + 1e-9) best = key;
            }
        }
        return best;
    }

private:
    double& weight_of(Pitch pitch) { return weights_[class_index(nearest_key(pitch))]; }

    [[nodiscard]] double fit(const Key& key) const {
        const int home = pitch_class(key.home);
        // A minor key raises its seventh for the dominant.
        double fit = key.mode == Mode::minor ? 2.5 * weights_[class_index(home + 11)] : 0;
        for (int degree = 0; degree < 7; ++degree) {
            const bool is_in_triad = degree == 0 || degree == 2 || degree == 4;
            fit += (is_in_triad ? 3.6 : 3) * weights_[class_index(home + degree_semitones(key.mode, degree))];
        }
        fit /= std::accumulate(weights_.begin(), weights_.end(), 0.0);
        if (key.mode != Mode::major && key.mode != Mode::minor) fit -= 0.2;
        return fit + (first_root_ == home ? 0.3 : 0) + (last_root_ == home ? 0.15 : 0) +
               (first_note_ == home ? 0.08 : 0) + (last_note_ == home ? 0.15 : 0);
    }

    std::array<double, 12> weights_{};  // in beats
    std::optional<int> first_root_;
    std::optional<int> last_root_;
    std::optional<int> first_note_;
    std::optional<int> last_note_;
};

/// Nothing for drums, or for a mistake.
template <class Read>
auto unless_mistaken(Read read) -> decltype(read()) {
    try {
        return read();
    } catch (const Error&) {
        return {};
    }
}

}  // namespace

std::optional<Key> written_key(const Value& array) {
    KeyClues clues;
    SignBudget budget;
    std::set<std::string> elsewhere;
    std::set<std::string> files;
    for (const Value& section : array.items()) {
        const std::string name = section.find("name") != nullptr ? section.find("name")->text() : "";
        const bool has_home = section.find("home") != nullptr;
        if (has_home && !name.empty()) elsewhere.insert(name);
        if (has_home || elsewhere.contains(name)) continue;
        if (const Value* chords = section.find("chords"))
            clues.add(unless_mistaken([&] {
                return read_lettered_chords({chords->text(), {}, ""}, budget);
            }));
        const Value* notes = section.find("notes");
        if (notes == nullptr) continue;
        for (const Value::Entry& part : notes->entries()) {
            clues.add(unless_mistaken([&] {
                if (!names_midi_file(part.value))
                    return read_unbarred_notes({part.value.text(), {}, ""}, budget);
                const std::string path = path_of(part.value);
                return files.insert(path).second ? MidiNotes(path).pitched_notes() : std::vector<Note>{};
            }));
        }
    }
    return clues.best();
}

}  // namespace conchordal
