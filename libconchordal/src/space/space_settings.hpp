#pragma once

#include <memory>
#include <string>
#include <vector>

#include "dsp/bus_format.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

class Head;

inline constexpr double kFarthestMetres = 10'000;

/// `[space]`.
struct SpaceSettings {
    Playback output = Playback::stereo;
    std::string sofa;
    std::vector<double> listener{0, 0, 0};
    std::shared_ptr<const Head> head;  ///< For binaural output, once the SOFA file has been read.
};

/// The part of it that a `[[set]]` may change.
struct SpaceChange {
    std::vector<double> listener;  ///< Empty to leave it.
};

void declare(ParameterTable& table, SpaceSettings& space);
void declare(ParameterTable& table, SpaceChange& change);

/// The key `position`, of a `[[spawn]]` or a `[[set]]`.
void declare_position(ParameterTable& table, std::vector<double>& position);

}  // namespace conchordal
