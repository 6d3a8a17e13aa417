#pragma once

#include "hearing/landscape/landscape.hpp"
#include "life/crowd.hpp"

namespace conchordal {

/// What the voices in one place share: a landscape, and the pitches that they have taken on it.
struct Niche {
    explicit Niche(const Log2Space& space) : crowd(space) {}

    const LandscapeFrame* frame = nullptr;
    Crowd crowd;
};

}  // namespace conchordal
