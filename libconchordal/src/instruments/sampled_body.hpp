#pragma once

#include <memory>
#include <string>

#include "instruments/body.hpp"

namespace conchordal {

class ParameterTable;
struct SampledProgram;

/// The bank in which a SoundFont keeps its drum kits.
inline constexpr int kDrumBank = 128;

struct SampledBodySettings {
    std::string font;  ///< Empty for the scenario's, or else the system's.
    int bank = 0;
    int program = 1;  ///< Counted from 1.
    std::shared_ptr<const SampledProgram> loaded;
};

void declare(ParameterTable& table, SampledBodySettings& sampled);

/// A program of a SoundFont. Each note is the nearest key, retuned to the voice's pitch, and has the
/// font's own envelope. Throws if the program of `settings` has not been loaded.
std::unique_ptr<Body> make_sampled_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators);

}  // namespace conchordal
