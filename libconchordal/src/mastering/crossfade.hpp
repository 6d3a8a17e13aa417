#pragma once

#include <cstddef>

#include "dsp/processor.hpp"

namespace conchordal {

/// Replaces `to` with a sound that starts as `from` and ends as `to`, which have the same length.
///
/// In a plain crossfade a steady partial swells by 3 dB or cancels, as its two phases happen to lie.
/// This one measures how alike the two are at each frequency, keeps the power level, and turns a
/// partial that would cancel smoothly from the one phase to the other.
///
/// The first `width` channels are the mix. Any after them are its stems, and get the same gains.
void crossfade(Block from, Block to, Hz rate, std::size_t width = 2);

}  // namespace conchordal
