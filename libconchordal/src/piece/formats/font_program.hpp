#pragma once

#include <memory>
#include <string>

#include "instruments/sampler.hpp"

namespace conchordal {

/// Finds a program, counted from 1, in the SoundFont at `path`, or in the system's General MIDI one if
/// that is empty, and measures it. FluidSynth plays it. Throws if the font or the program is missing.
std::shared_ptr<const SampledProgram> load_font_program(const std::string& path, int bank, int program);

}  // namespace conchordal
