#pragma once

#include <string>

#include "score/score.hpp"

namespace conchordal {

/// Writes the score as uncompressed MusicXML 3.1 at concert pitch, to a file or to "-" for standard output.
/// Logs a warning if pitches lie between the keys of the piano, or rhythms are too fine to print.
void write_musicxml(const Score& score, const std::string& path);

}  // namespace conchordal
