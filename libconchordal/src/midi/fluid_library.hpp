#pragma once

#include <string>

namespace conchordal {

/// The address of one of FluidSynth's functions. The first call loads the library, which stays loaded.
/// Throws if it is not installed.
void* fluid_function(const char* name);

/// `path`, or the system's General MIDI font if that is empty. Throws unless it is a whole SoundFont.
std::string checked_font(const std::string& path);

}  // namespace conchordal
