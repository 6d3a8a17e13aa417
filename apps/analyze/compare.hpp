#pragma once

#include <string>

#include "analyze/settings.hpp"
#include "common/command_line.hpp"

namespace conchordal {

/// Compares `fresh` with `golden`, writes the verdict as JSON and says what changed. Returns the exit
/// code: 0 for the same, 1 for different.
int compare_files(const std::string& fresh, const std::string& golden, const AnalysisSettings& settings,
                  const CommonOptions& common);

}  // namespace conchordal
