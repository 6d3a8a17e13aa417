#pragma once

#include <span>
#include <vector>

#include "hearing/harmony/key_estimator.hpp"
#include "hearing/pitch/frame.hpp"
#include "hearing/pitch/lead/lead_frame.hpp"

namespace conchordal {

/// The lead line as notes at `tuning`, one at a time. A vibrato, a scoop or a slide belongs to its note, and
/// a doubtful pitch goes to the scale of the `keys`, if there are any. The line alone does not show where a
/// pitch is repeated, so a note is also split where one of the `heard` notes, which are in order, starts it
/// again.
std::vector<NoteEvent> lead_notes(std::span<const LeadFrame> line, Cents tuning,
                                  std::span<const KeySpan> keys, std::span<const NoteEvent> heard);

}  // namespace conchordal
