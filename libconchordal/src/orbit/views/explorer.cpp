#include "orbit/views/explorer.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "orbit/formats/orbit_list_editor.hpp"
#include "orbit/viewport.hpp"

namespace conchordal::orbit {
namespace {

constexpr double kTempoStep = 5;
constexpr double kZoomStep = 2;
/// An arrow key moves the point by about this share of the height in view.
constexpr double kMoveShare = 0.01;
constexpr Window kHeights{1e-12, 16};
constexpr int kHeaderRows = 2;

/// The decimals that tell one move from the next.
int decimals_of(const Frame& frame) {
    return std::max(2, 1 - static_cast<int>(std::floor(std::log10(kMoveShare * frame.height))));
}

}  // namespace

Explorer::Explorer(const OrbitSettings& settings, std::string capture_path, bool loops)
    : settings_(settings), capture_path_(std::move(capture_path)), loops_(loops) {}

void Explorer::direct(Performance& performance) {
    while (const std::optional<Command> command = commands_.pop()) {
        switch (command->kind) {
            case Command::Kind::hold: performance.hold(command->cue); break;
            case Command::Kind::add: performance.add(command->cue); break;
            case Command::Kind::skip: performance.jump(true); break;
            case Command::Kind::back: performance.jump(false); break;
            case Command::Kind::tempo: performance.change_tempo(command->bpm); break;
        }
    }
}

void Explorer::observe(const Performance& performance) noexcept {
    const Performance::Playing playing = performance.playing();
    state_.draft() = {playing, playing.start.list != nullptr ? &playing.start.list->name : nullptr};
    state_.publish();
}

const Explorer::State& Explorer::follow() {
    const State& state = state_.read();
    const Cue& playing = state.playing.start.cue;
    if (moved_ || playing.snapshot == nullptr) return state;
    if (playing.snapshot != cue_.snapshot) {
        const bool same_set = cue_.snapshot != nullptr && cue_.orbit.fractal == playing.orbit.fractal;
        reframed_ = reframed_ && same_set;
        const Grid grid = viewport_of(*playing.snapshot, settings_.size.width, settings_.size.height);
        frame_ = reframed_ ? Frame{playing.orbit.c, frame_.height}
                           : Frame{center_of(grid), grid.pitch * static_cast<double>(grid.height)};
    }
    cue_ = playing;
    return state;
}

void Explorer::draw(Screen& screen) {
    const State& state = follow();
    if (cue_.snapshot == nullptr) return;
    const Performance::Playing& playing = state.playing;
    const Snapshot& snapshot = *cue_.snapshot;
    const Orbit& orbit = cue_.orbit;
    const int step = playing.start.cue.orbit.c == orbit.c ? playing.step : 0;
    picture_.draw(screen, kHeaderRows, cue_, frame_, step);

    int column = screen.text(1, 0, name_of(orbit.fractal), {theme::kAccent, true});
    column = screen.text(
        column, 0,
        fmt::format("  {}  {:g} BPM  {}/{}{}{}  ", kModeNames[static_cast<std::size_t>(snapshot.mode)],
                    playing.tempo, playing.start.index + 1, playing.start.count, loops_ ? " loop" : "",
                    moved_ ? " moved" : ""));
    const std::string& name = *state.list_name;
    screen.text(column, 0, name + (name.empty() || snapshot.label.empty() ? "" : ": ") + snapshot.label,
                {theme::kMutedText});

    const PictureSize size = settings_.size;
    const double zoom =
        home_pitch(orbit.fractal, size.width, size.height) * static_cast<double>(size.height) / frame_.height;
    const int decimals = decimals_of(frame_);
    column = screen.text(
        1, 1,
        fmt::format("at {:.{}f},{:.{}f}  zoom {:.3g}  ", orbit.c.x, decimals, orbit.c.y, decimals, zoom));
    if (!cue_.sounds()) {
        screen.text(column, 1, "silent: " + fault_of(cue_, false), {theme::kAccent});
    } else {
        screen.text(column, 1,
                    fmt::format("step {}/{}{}", step + 1, orbit.points, orbit.escapes ? ", escapes" : ""));
    }
    if (!message_.empty()) screen.text(0, screen.rows() - 1, " " + message_ + " ", {.reverse = true});
}

std::string Explorer::key_help() const {
    return "←↓↑→ move  +/- zoom  c capture  n/p entry  t/T tempo";
}

void Explorer::press(KeyCode key) {
    follow();
    if (cue_.snapshot == nullptr) return;
    message_.clear();
    switch (key) {
        case kKeyLeft: return move(-1, 0);
        case kKeyRight: return move(1, 0);
        case kKeyUp: return move(0, 1);
        case kKeyDown: return move(0, -1);
        case '+':
        case '=': return zoom(kZoomStep);
        case '-': return zoom(1 / kZoomStep);
        case 'c': return capture();
        case 'n':
        case 'p':
            commands_.push({key == 'n' ? Command::Kind::skip : Command::Kind::back});
            moved_ = false;
            return;
        case 't':
        case 'T':
            commands_.push({.kind = Command::Kind::tempo, .bpm = key == 'T' ? kTempoStep : -kTempoStep});
            return;
        default: return;
    }
}

void Explorer::move(int right, int up) {
    constexpr double kReach = 4;
    const double scale = std::pow(10.0, decimals_of(frame_));
    const auto moved = [&](double from, int way) {
        if (way == 0) return from;
        return std::clamp(std::round((from + way * kMoveShare * frame_.height) * scale) / scale + 0.0,
                          -kReach, kReach);
    };
    const Complex c{moved(cue_.orbit.c.x, right), moved(cue_.orbit.c.y, up)};
    cue_ = make_cue(*cue_.snapshot, c);
    moved_ = true;
    commands_.push({Command::Kind::hold, cue_});
    if (!picture_.shows(c)) {
        frame_.center = c;
        reframed_ = true;
    }
}

void Explorer::zoom(double factor) {
    frame_ = {cue_.orbit.c, std::clamp(frame_.height / factor, kHeights.from, kHeights.to)};
    reframed_ = true;
}

void Explorer::capture() {
    if (!cue_.sounds()) {
        message_ = "not captured: this point is silent";
        return;
    }
    Snapshot entry = *cue_.snapshot;
    entry.at = {cue_.orbit.c.x, cue_.orbit.c.y};
    if (reframed_) {
        const PictureSize size = settings_.size;
        PictureSettings& picture = entry.picture;
        picture.corner.clear();
        picture.pixel_size.reset();
        picture.center = {frame_.center.x, frame_.center.y};
        picture.zoom = home_pitch(entry.fractal, size.width, size.height) * static_cast<double>(size.height) /
                       frame_.height;
    }
    try {
        OrbitSettings heard = settings_;
        heard.list.tempo_bpm = state_.read().playing.tempo;
        ListEditor editor(capture_path_, empty_list(std::move(heard)));
        entry.label = fmt::format("{} {}", name_of(entry.fractal), editor.size() + 1);
        editor.append(entry);
        editor.save();
        message_ = fmt::format("captured as entry {} of {}", editor.size(), capture_path_);
    } catch (const Error& error) {
        message_ = error.what();
        return;
    }
    const Snapshot& kept = captured_.emplace_back(std::move(entry));
    commands_.push({Command::Kind::add, make_cue(kept, kept.point())});
}

}  // namespace conchordal::orbit
