#include "conchordal/renderer.hpp"

#include <algorithm>
#include <limits>

#include "core/error.hpp"
#include "dsp/simd.hpp"
#include "piece/formats/scenario_file.hpp"
#include "piece/formats/steering.hpp"
#include "piece/formats/stock_presets.hpp"
#include "piece/piece.hpp"
#include "settings/value_text.hpp"
#include "system/log.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMostEvents = 4096;

class EventQueue final : public Observer {
public:
    EventQueue(std::vector<std::string> tags, Hz rate, std::size_t capacity)
        : tags_(std::move(tags)), rate_(rate), events_(capacity) {}

    void on_event(const LifeEvent& life) noexcept override {
        const bool is_drone = life.kind == LifeEvent::Kind::birth && !life.voice.pulses;
        if (life.kind != LifeEvent::Kind::onset && !is_drone) return;
        RendererEvent event;
        event.kind = RendererEvent::Kind::note;
        event.frame = to_frames(life.time, rate_);
        event.seconds = life.length.value;
        event.tag = tags_[life.voice.tag];
        event.hz = life.voice.pitch.value;
        event.accent = is_drone ? 1 : life.accent;
        events_.push(event);
    }

    void on_beat(const BeatEvent& beat) noexcept override {
        RendererEvent event;
        event.frame = to_frames(beat.time, rate_);
        event.seconds = beat.period.value;
        event.bar = beat.bar;
        event.beat = beat.beat;
        event.section = beat.section;
        events_.push(event);
    }

    std::size_t take(std::span<RendererEvent> events) noexcept { return events_.pop(events); }

private:
    std::vector<std::string> tags_;
    Hz rate_;
    Ring<RendererEvent> events_;
};

RenderSettings load(std::string_view text, const std::string& name,
                    const std::vector<std::string>& assignments, RendererOptions options) {
    RenderSettings settings = load_render_settings(text, name, assignments);
    Scenario& scenario = settings.scenario;
    if (scenario.spawns.empty()) fail("{}: nothing to grow: expected a [[spawn]]", name);
    if (width_of(scenario.space.output) != 2)
        fail("{}: space.output: a Renderer has two channels: expected stereo or binaural", name);
    // Both need the whole piece before its first sample.
    if (settings.audio.loudness_lufs)
        log_warning("{}: loudness has no effect on a Renderer; set gain, or render with cc-render", name);
    if (settings.audio.seamless)
        log_warning("{}: seamless gives a Renderer no loop; play it endlessly, or render with cc-render",
                    name);
    scenario.job.is_steered = true;
    scenario.job.has_input = scenario.job.input_is_live = options.has_input;
    scenario.job.endless = options.endless;
    if (options.endless) {
        scenario.duration.reset();
        scenario.job.loops = false;
    } else if (options.has_input) {
        scenario.duration = scenario.length();
    }
    return settings;
}

void copy_input(std::span<const float> input, std::span<float> to) noexcept {
    const std::size_t given = std::min(input.size(), to.size());
    if (input.data() != to.data()) std::copy_n(input.begin(), given, to.begin());
    std::ranges::fill(to.subspan(given), 0.0F);
}

}  // namespace

class Renderer::State {
public:
    State(RenderSettings loaded, RendererOptions options)
        : settings(std::move(loaded)),
          has_input(options.has_input),
          total(options.endless ? std::numeric_limits<FrameCount>::max()
                                : to_frames(settings.scenario.length(), settings.audio.rate())),
          steering(settings.scenario),
          events(settings.scenario.tags(), settings.audio.rate(), options.has_events ? kMostEvents : 1),
          piece(settings.scenario, settings.audio.rate()) {
        if (!options.endless) piece.ends_at(total);
        if (options.has_events) piece.ecosystem().watch(events);
        std::vector<float> left(static_cast<std::size_t>(piece.latency()));
        std::vector<float> right(left.size());
        process({left, right});
    }

    /// What a processor finds in a block is its input.
    void process(Block block) noexcept {
        if (block.frames() == 0) return;
        const FlushDenormals flush;
        steering.apply(piece.ecosystem());
        piece.process(block);
    }

    RenderSettings settings;
    bool has_input;
    FrameCount total;
    FrameCount position = 0;
    Steering steering;
    EventQueue events;
    Piece piece;
};

Renderer::Renderer(std::unique_ptr<State> state) noexcept : state_(std::move(state)) {}

Renderer::Renderer(const std::filesystem::path& scenario, const std::vector<std::string>& settings)
    : Renderer(scenario, settings, {}) {}

Renderer::Renderer(const std::filesystem::path& scenario, const std::vector<std::string>& settings,
                   RendererOptions options)
    : state_(std::make_unique<State>(
          load(read_text_file(scenario.string()), display_name(scenario.string()), settings, options),
          options)) {}

Renderer Renderer::from_preset(std::string_view name, const std::vector<std::string>& settings,
                               RendererOptions options) {
    std::vector<std::string_view> names;
    for (const StockPreset& preset : stock_render()) {
        if (preset.name == name)
            return Renderer(std::make_unique<State>(
                load(preset.toml, fmt::format("preset {}", name), settings, options), options));
        names.push_back(preset.name);
    }
    fail("unknown preset {}: {}", name, suggestion(name, names));
}

Renderer Renderer::from_text(std::string_view text, const std::vector<std::string>& settings,
                             RendererOptions options) {
    return Renderer(std::make_unique<State>(load(text, "scenario", settings, options), options));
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
    return render(left, right, {}, {});
}

std::size_t Renderer::render(std::span<float> left, std::span<float> right, std::span<const float> input_left,
                             std::span<const float> input_right) noexcept {
    const auto remaining = static_cast<std::size_t>(state_->total - state_->position);
    const std::size_t count = std::min({left.size(), right.size(), remaining});
    copy_input(state_->has_input ? input_left : std::span<const float>(), left.first(count));
    copy_input(state_->has_input ? input_right : std::span<const float>(), right.first(count));
    state_->process({left.first(count), right.first(count)});
    state_->position += static_cast<FrameCount>(count);
    return count;
}

void Renderer::set(const std::string& setting, double over_seconds) {
    state_->steering.set(setting, Seconds{over_seconds});
}

void Renderer::jump(std::string_view section) {
    state_->steering.jump(section);
}

std::size_t Renderer::take_events(std::span<RendererEvent> events) noexcept {
    return state_->events.take(events);
}

}  // namespace conchordal
