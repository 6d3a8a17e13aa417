#pragma once

#include <string>

#include "space/head.hpp"

namespace conchordal {

/// Reads a SOFA file (AES69) of the convention SimpleFreeFieldHRIR. An empty path is libmysofa's own file.
Head read_sofa_file(const std::string& path, Hz rate);

}  // namespace conchordal
