#pragma once

#include "hearing/timbre/intervals.hpp"

namespace conchordal {

struct BodySettings;

/// Plays one note on a new body and returns the partials that can be heard in it, so that every type of
/// body is judged alike. The same settings and pitch always give the same result. It allocates.
HeardTimbre audition(const BodySettings& settings, Hz pitch);

}  // namespace conchordal
