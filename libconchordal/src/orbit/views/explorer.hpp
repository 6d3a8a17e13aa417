#pragma once

#include <deque>
#include <string>

#include "core/ring.hpp"
#include "core/triple_buffer.hpp"
#include "graphics/terminal/live_view.hpp"
#include "orbit/formats/orbit_file.hpp"
#include "orbit/performance.hpp"
#include "orbit/views/orbit_screen.hpp"

namespace conchordal::orbit {

/// The live view of cc-orbit and its keys. It follows the list until the point is moved; the moved
/// point then repeats until the next skip.
class Explorer final : public LiveView {
public:
    /// `settings` must outlive it.
    Explorer(const OrbitSettings& settings, std::string capture_path, bool loops);

    // For the thread that plays, before and after each block.
    void direct(Performance& performance);
    void observe(const Performance& performance) noexcept;

    void draw(Screen& screen) override;
    void press(KeyCode key) override;
    [[nodiscard]] std::string key_help() const override;

private:
    struct Command {
        enum class Kind { hold, add, skip, back, tempo };

        Kind kind = Kind::hold;
        Cue cue{};
        double bpm = 0;
    };

    struct State {
        Performance::Playing playing;
        const std::string* list_name = nullptr;
    };

    const State& follow();
    void move(int right, int up);
    void zoom(double factor);
    void capture();

    const OrbitSettings& settings_;
    std::string capture_path_;
    bool loops_;
    TripleBuffer<State> state_;
    Ring<Command> commands_{256};
    std::deque<Snapshot> captured_;  // which the performance may be playing

    Cue cue_;
    bool moved_ = false;
    bool reframed_ = false;
    Frame frame_;
    OrbitScreen picture_;
    std::string message_;
};

}  // namespace conchordal::orbit
