#pragma once

#include <string>

namespace conchordal {

/// The address of one of FluidSynth's functions. The first call loads the library, which stays loaded.
/// Throws if it is not installed.
void* fluid_function(const char* name);

/// Declares a member that points to the function `name`, with the type that fluidsynth.h gives it.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define CONCHORDAL_FLUID(name) \
    decltype(&::name) name = reinterpret_cast<decltype(&::name)>(fluid_function(#name))
// NOLINTEND(bugprone-macro-parentheses)

/// `path`, or the system's General MIDI font if that is empty. Throws unless it is a whole SoundFont.
std::string checked_font(const std::string& path);

}  // namespace conchordal
