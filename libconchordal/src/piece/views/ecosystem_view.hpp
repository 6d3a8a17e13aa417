#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "core/ring.hpp"
#include "graphics/terminal/live_view.hpp"
#include "piece/timeline.hpp"
#include "piece/views/landscape_panel.hpp"

namespace conchordal {

/// cc-render's terminal: the landscape and the voices, and keys for the mirror and the vitality or,
/// with roles, for the tension and the tempo.
class EcosystemView final : public LiveView {
public:
    /// With `watching` there is a line for news of the file, and a key to start again.
    EcosystemView(std::string title, bool watching) : title_(std::move(title)), watching_(watching) {}

    void draw(Screen& screen) override;
    void press(KeyCode key) override;
    [[nodiscard]] std::string key_help() const override;

    // For the thread that plays.
    [[nodiscard]] TripleBuffer<ViewState>& view_states() noexcept { return view_states_; }
    void apply_keys(Timeline& timeline) noexcept;

    // For the thread that loads.
    void introduce(const Scenario& scenario, std::optional<Seconds> length);
    /// Shown until the next call. Empty for none.
    void show_error(std::string message);
    [[nodiscard]] bool take_restart_request() noexcept { return restart_.exchange(false); }

private:
    struct TakeInfo {
        std::vector<std::string> tags;
        std::vector<Scene> scenes;
        std::optional<Seconds> length;
        int takes = 0;
        std::string error;
    };

    /// In steps of a key.
    struct Nudge {
        int mirror = 0;
        int vitality = 0;
        int tension = 0;
        int tempo = 0;
    };

    void draw_heading(Screen& screen, const ViewState& state) const;
    /// At the foot of the screen. Returns the rows that it took.
    int draw_news(Screen& screen, const ViewState& state) const;

    std::string title_;
    bool watching_;
    std::atomic<bool> has_roles_ = false;
    TripleBuffer<ViewState> view_states_;
    Ring<Nudge> nudges_{256};
    std::atomic<bool> restart_ = false;
    std::mutex take_info_mutex_;
    TakeInfo take_info_;
    LandscapePanel panel_;
};

}  // namespace conchordal
