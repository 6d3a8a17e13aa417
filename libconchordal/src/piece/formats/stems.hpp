#pragma once

#include <string>
#include <vector>

#include "piece/formats/export.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/formats/stem_files.hpp"

namespace conchordal {

/// `--stems`: one WAV file per audible tag, before the effects on the output and the limiter.
class Stems final : public Export {
public:
    Stems(const std::string& folder, const RenderSettings& settings);

    [[nodiscard]] bool wants_stems() const noexcept override { return true; }
    void on_stem(std::uint32_t tag, Block block) noexcept override;
    void flush() override;
    void finish(FrameCount length) override;

private:
    /// Takes so many of the frames that wait, with silence for any that are lacking.
    void write(FrameCount frames, bool is_end);

    StemFiles files_;
    std::size_t width_;
    std::vector<std::size_t> stem_of_tag_;
    std::vector<std::vector<float>>
        waiting_;  // per channel of each stem, since the end may yet fade or cut them
    FrameCount fade_;
    FrameCount written_ = 0;
};

}  // namespace conchordal
