#pragma once

#include <functional>

#include "audio/file/audio_writer.hpp"
#include "mastering/spool.hpp"

namespace conchordal {

/// Either may be absent.
struct MasterOutputs {
    AudioWriter* mix = nullptr;
    /// Gets the finished frames in order, with all the channels of the result.
    std::function<void(Block)> stems;
};

/// Writes and commits a finished result, at the loudness that `audio` asks for. A loop
/// is limited as the ring that it is, so that its seam stays whole. A `raw` result is not limited
/// unless it is given a loudness.
void write_master(const Spool& result, const AudioSettings& audio, const MasterOutputs& outputs, bool raw);

}  // namespace conchordal
