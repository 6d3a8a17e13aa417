#pragma once

#include <memory>
#include <vector>

#include "midi/midi_sink.hpp"
#include "piece/ecosystem.hpp"
#include "piece/formats/export.hpp"
#include "render/render.hpp"

namespace conchordal {

/// Opens each output beside the audio that the flags ask for. `port` is that of `--midi-out`, or null.
std::vector<std::unique_ptr<Export>> open_exports(const CommonOptions& common, const RenderSettings& settings,
                                                  const RenderOptions& options, const Ecosystem& ecosystem,
                                                  TimedMidiSink* port);

}  // namespace conchordal
