#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "audio/file/audio_writer.hpp"
#include "effects/end_fade.hpp"
#include "piece/formats/export.hpp"
#include "piece/formats/scenario_file.hpp"

namespace conchordal {

/// `--stems`: one WAV file per audible tag, before the effects and the limiter.
class Stems final : public Export {
public:
    Stems(const std::string& folder, const RenderSettings& settings);

    [[nodiscard]] bool wants_stems() const noexcept override { return true; }
    void on_stem(std::uint32_t tag, Block block) noexcept override;
    void flush() override;
    void finish(FrameCount length) override;

private:
    struct Stem {
        std::unique_ptr<AudioWriter> writer;  // null for a tag that is never audible
        std::vector<float> left;
        std::vector<float> right;
    };

    std::vector<Stem> stems_;
    FrameCount fade_;
    FrameCount held_ = 0;  // the frames that wait, since the end may yet fade or cut them
    FrameCount written_ = 0;
};

}  // namespace conchordal
