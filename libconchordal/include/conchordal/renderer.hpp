#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "conchordal/error.hpp"

namespace conchordal {

/// Grows a scenario into stereo samples: the ones that `cc-render` writes as f32.
/// Renderers share nothing, so each may run on a thread of its own.
class __attribute__((visibility("default"))) Renderer {
public:
    /// Loads a TOML, JSON or Lua scenario. Each of `settings` is a "KEY=VALUE" as `--set` takes it,
    /// such as "seed=7" or "rate=44100". Throws Error, which names the file, the line and the key.
    explicit Renderer(const std::filesystem::path& scenario, const std::vector<std::string>& settings = {});
    /// The one moved from may only be assigned to or destroyed.
    Renderer(Renderer&&) noexcept;
    Renderer& operator=(Renderer&&) noexcept;
    ~Renderer();

    /// Frames per second.
    [[nodiscard]] int rate() const noexcept;
    /// The length of the whole piece.
    [[nodiscard]] std::int64_t frames() const noexcept;

    /// Writes the next frames and returns how many: as many as fit the shorter span, fewer at the
    /// end of the piece, then 0. What lies beyond them is left as it was.
    ///
    /// The samples do not depend on the size of the blocks. This never allocates, locks or throws,
    /// but about every 10 ms of sound it also does the voices' listening, so its time is uneven:
    /// feed a sound card through a queue.
    std::size_t render(std::span<float> left, std::span<float> right) noexcept;

private:
    class __attribute__((visibility("hidden"))) State;
    std::unique_ptr<State> state_;
};

}  // namespace conchordal
