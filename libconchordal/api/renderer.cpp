#include "conchordal/renderer.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "dsp/simd.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/piece.hpp"

namespace conchordal {

class Renderer::State {
public:
    explicit State(RenderSettings loaded)
        : settings(std::move(loaded)),
          total(to_frames(settings.scenario.length(), settings.audio.rate())),
          piece(settings.scenario, settings.audio.rate()) {
        piece.ends_at(total);
        std::vector<float> left(static_cast<std::size_t>(piece.latency()));
        std::vector<float> right(left.size());
        fill({left, right});
    }

    void fill(Block block) noexcept {
        if (block.frames() == 0) return;
        // What a processor finds in a block is its input.
        std::fill(block.left.begin(), block.left.end(), 0.0F);
        std::fill(block.right.begin(), block.right.end(), 0.0F);
        const FlushDenormals flush;
        piece.process(block);
    }

    RenderSettings settings;
    FrameCount total;
    FrameCount position = 0;
    Piece piece;
};

Renderer::Renderer(const std::filesystem::path& scenario, const std::vector<std::string>& settings) {
    RenderSettings loaded = load_render_settings(scenario.string(), settings);
    if (loaded.scenario.spawns.empty()) fail("{}: nothing to grow: expected a [[spawn]]", scenario.string());
    if (width_of(loaded.scenario.space.output) != 2)
        fail("{}: space.output: a Renderer has two channels: expected stereo or binaural", scenario.string());
    state_ = std::make_unique<State>(std::move(loaded));
}

Renderer::Renderer(Renderer&&) noexcept = default;
Renderer& Renderer::operator=(Renderer&&) noexcept = default;
Renderer::~Renderer() = default;

int Renderer::rate() const noexcept {
    return state_->settings.audio.rate_hz;
}

std::int64_t Renderer::frames() const noexcept {
    return state_->total;
}

std::size_t Renderer::render(std::span<float> left, std::span<float> right) noexcept {
    const auto remaining = static_cast<std::size_t>(state_->total - state_->position);
    const std::size_t count = std::min({left.size(), right.size(), remaining});
    state_->fill({left.first(count), right.first(count)});
    state_->position += static_cast<FrameCount>(count);
    return count;
}

}  // namespace conchordal
