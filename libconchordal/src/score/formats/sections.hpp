#pragma once

// The `[[section]]` tables of a scenario.
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "score/notation.hpp"
#include "score/score.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

/// What holds where a section is silent.
struct SectionContext {
    Key key;
    Metre metre;
    std::vector<ScorePart> parts;

    /// In which the section's chords, or the notes of the part with this name, are written.
    [[nodiscard]] NotationContext notation(const Section& section, std::string_view part = "") const;
};

/// Adds `section` to a scenario's table: call it in the scenario's `declare`, with a field that starts
/// null. Reading leaves the tables in `raw` as they were written, with their lines, for `read_sections`
/// to check once the key and the parts are known. They are dumped from there.
void declare_sections(ParameterTable& table, Value& raw);

/// Reads an array of sections, or none from null. A section whose name has come before takes from the
/// first of that name every key but `until`, and `notes` part by part, unless it gives its own or `""`.
/// It reads their text in its own key and meter, and cuts them to its own `bars`.
std::vector<Section> read_sections(const Value& array, const SectionContext& context);

/// The key that lettered chords and notes suggest, in sections with no `home` of their own. Its home lies
/// from F#3 to F4. Mistakes are passed over, for `read_sections` to report.
std::optional<Key> written_key(const Value& array);

/// TOML tables, each after an empty line, that `read_sections` reads back equal. Every key that is set is
/// written unless the first of its name has the same, so unset what only repeats the scenario. Where both
/// `bars` and `until` are set, `until` is left out.
std::string write_sections(std::span<const Section> sections, const SectionContext& context);

}  // namespace conchordal
