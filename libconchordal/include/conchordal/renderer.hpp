#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "conchordal/error.hpp"

namespace conchordal {

/// How a program plays a piece.
struct RendererOptions {
    bool endless = false;     ///< It goes on for ever, whatever its `duration`.
    bool has_input = false;   ///< The voices hear what is given to `render`, as they do a microphone.
    bool has_events = false;  ///< Beats and notes are kept for `take_events`.
};

/// A beat, or the start of a note. Its texts last as long as the renderer.
struct RendererEvent {
    enum class Kind { beat, note };

    Kind kind = Kind::beat;
    std::int64_t frame = 0;  ///< Counted from the first that was rendered.
    double seconds = 0;      ///< How long it lasts; 0 for a note of a voice with no role.
    // Of a beat:
    int bar = 0;  ///< From 1, as is `beat`.
    int beat = 0;
    std::string_view section;
    // Of a note:
    std::string_view tag;
    double hz = 0;
    double accent = 0;  ///< From 0 to 1.
};

/// Grows a scenario into stereo samples: the ones that `cc-render` writes as f32.
/// Renderers share nothing, so each may run on a thread of its own.
class __attribute__((visibility("default"))) Renderer {
public:
    /// Loads a TOML, JSON or Lua scenario. Each of `settings` is a "KEY=VALUE" as `--set` takes it,
    /// such as "seed=7" or "rate=44100". Throws Error, which names the file, the line and the key.
    explicit Renderer(const std::filesystem::path& scenario, const std::vector<std::string>& settings = {});
    Renderer(const std::filesystem::path& scenario, const std::vector<std::string>& settings,
             RendererOptions options);
    /// The same for a preset of `cc-render`, and for the text of a scenario.
    static Renderer from_preset(std::string_view name, const std::vector<std::string>& settings = {},
                                RendererOptions options = {});
    static Renderer from_text(std::string_view text, const std::vector<std::string>& settings = {},
                              RendererOptions options = {});
    /// The one moved from may only be assigned to or destroyed.
    Renderer(Renderer&&) noexcept;
    Renderer& operator=(Renderer&&) noexcept;
    ~Renderer();

    /// Frames per second.
    [[nodiscard]] int rate() const noexcept;
    /// The length of the whole piece; the largest number there is, if it is endless.
    [[nodiscard]] std::int64_t frames() const noexcept;

    /// Writes the next frames and returns how many: as many as fit the shorter span, fewer at the
    /// end of the piece, then 0. What lies beyond them is left as it was.
    ///
    /// The samples do not depend on the size of the blocks. This never allocates, locks or throws,
    /// but about every 10 ms of sound it also does the voices' listening, so its time is uneven:
    /// feed a sound card through a queue.
    std::size_t render(std::span<float> left, std::span<float> right) noexcept;
    /// The same with input, at the same rate, which may be the very spans that are written. Where it is
    /// shorter than they are, silence follows it.
    std::size_t render(std::span<float> left, std::span<float> right, std::span<const float> input_left,
                       std::span<const float> input_right) noexcept;

    // Any thread may call these two while another renders. They take effect in the next call of `render`,
    // and throw Error if they are wrong, or if a thousand are waiting for it.

    /// Changes whatever a `[[set]]` can, such as "form.tension=0.9", "rhythm.bpm=120" or, for the groups with
    /// a tag, "spawn.melody.level=-6". A number moves there in `over_seconds`.
    void set(const std::string& setting, double over_seconds = 0);
    /// Goes on with the section of this name, from the next bar.
    void jump(std::string_view section);

    /// Moves the oldest events into `events`, and returns how many. One thread may call it while another
    /// renders. It never allocates or locks; while 4096 are waiting, further ones are dropped.
    std::size_t take_events(std::span<RendererEvent> events) noexcept;

private:
    class __attribute__((visibility("hidden"))) State;
    explicit Renderer(std::unique_ptr<State> state) noexcept;

    std::unique_ptr<State> state_;
};

}  // namespace conchordal
