#pragma once

#include "piece/accompaniment.hpp"
#include "piece/formats/scenario_file.hpp"

namespace conchordal {

// A key that has its usual value gets no warning, so that a dumped scenario has none. Nor does one of a stock
// preset.

/// Warns of each key that the rest of the scenario leaves without effect, or that cannot be obeyed.
void warn_of_idle_keys(const RenderSettings& settings);

/// Before a render that has no input: warns of the keys that need one.
void warn_of_missing_input(const RenderSettings& settings);

/// Warns of a `soundfont` that neither a group nor `input`, which may be empty, can play from.
void warn_of_idle_font(const RenderSettings& settings, const std::string& input);

/// After a render in which roles heard an input: warns of what that kept them from doing.
void warn_of_input(const RenderSettings& settings, const InputSummary& input, Seconds length);

}  // namespace conchordal
