#pragma once

#include <string>

#include "dsp/bus_format.hpp"
#include "piece/formats/export.hpp"
#include "piece/formats/manifest.hpp"
#include "piece/formats/stem_files.hpp"

namespace conchordal {

/// `--stems` with `--wet`: the stems as they leave the mastering, and their manifest.
class WetStems final : public Export {
public:
    WetStems(const std::string& folder, const RenderSettings& settings, bool loops);

    /// The next finished frames of the mix, which is passed over, and of the stems.
    void write(Block block);

    void on_bar(const Bar& bar) noexcept override { manifest_.note(bar); }
    void on_beat(const BeatEvent& beat) noexcept override { manifest_.note(beat); }
    void finish(FrameCount length) override;

private:
    BusFormat format_;
    StemFiles files_;
    OutputFile manifest_file_;
    Manifest manifest_;
};

}  // namespace conchordal
