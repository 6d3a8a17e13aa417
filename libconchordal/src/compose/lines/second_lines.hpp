#pragma once

#include "compose/patterns/parts.hpp"

namespace conchordal {

/// The tune for one melody, `shift` away from where it was grown. Further voices go under it in the harmony.
void write_melody(const PartContext& context, const TuneNotes& tune, Cents shift, BarNotes& notes) noexcept;

/// A line that moves where the tune rests, and against it.
void write_counter(const PartContext& context, PartMemory& memory, BarNotes& notes) noexcept;

}  // namespace conchordal
