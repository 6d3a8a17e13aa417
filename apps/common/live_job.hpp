#pragma once

#include "common/audio_job.hpp"

namespace conchordal {

/// The live half of `run_job`.
FrameCount play_job(Processor& processor, const AudioJob& job);

}  // namespace conchordal
