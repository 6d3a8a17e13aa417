#pragma once

#include <span>
#include <vector>

#include "hearing/partials.hpp"

namespace conchordal {

/// What listeners would say of one moment. Each runs from 0 to 1.
struct Scores {
    double roughness = 0;
    double harmonicity = 0;
    double consonance = 0;
};

/// Predicts listeners' ratings from the partials heard. It has its own weights, apart from those
/// that steer the voices.
class ConsonanceModel {
public:
    Scores judge(std::span<const Partial> partials);
};

}  // namespace conchordal
