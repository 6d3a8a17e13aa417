#pragma once

#include <string>
#include <vector>

#include "piece/scenario.hpp"
#include "score/formats/sections.hpp"

namespace conchordal {

/// Reads the sections and the motif of a scenario whose other keys have been read, finds how long they last,
/// and checks its hits. `tree` gives the lines for errors.
void load_score(Scenario& scenario, const Value& tree);

/// What holds where a section of the scenario is silent.
SectionContext section_context(const Scenario& scenario);

/// When the last of `sections` ends. It gives each that has only `until` its bars.
Seconds time_sections(std::vector<Section>& sections, const Scenario& scenario, const Value& tree);

/// Forgets what is written in each `SECTION` or `SECTION.TAG`, so that it grows anew from `seed`.
void regrow(Scenario& scenario, const std::vector<std::string>& names, std::int64_t seed);

}  // namespace conchordal
