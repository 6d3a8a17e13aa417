#include "hearing/pitch/views/spiral_screen.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "music/chord_names.hpp"
#include "music/spelling.hpp"

namespace conchordal {
namespace {

// In cells.
constexpr int kPanelWidth = 27;
constexpr int kLabelWidth = 10;
constexpr int kMeterWidth = 12;

constexpr Colour kTerminalTrack = Colour::hex(0x4A5270);

void put_dot(Screen& screen, Point point, Colour colour) {
    screen.dot(static_cast<int>(std::floor(point.x)), static_cast<int>(std::floor(point.y)), colour);
}

/// Centres text on a point that is given in dots.
void put_name(Screen& screen, Point point, std::string_view name, const CellStyle& style) {
    screen.text(static_cast<int>(std::lround((point.x - static_cast<double>(name.size())) / 2)),
                static_cast<int>(std::floor(point.y / 4)), name, style);
}

/// Dotted, and solid up to the bass.
void draw_track(Screen& screen, const SpiralShape& shape, const SpiralScene& scene) {
    const double lit_until = scene.lit_share() > 0.5 ? scene.lit_pitch() : 0;
    const Colour lit_colour = pitch_class_colour(scene.lit_pitch());
    const double spacing = screen.has_colour() ? 2 : 4;  // in dots
    const auto semitones_per_dot = [&shape](double pitch) { return 12 / (kTau * shape.radius(pitch)); };
    for (double pitch = shape.lowest(); pitch < shape.highest();
         pitch += spacing * semitones_per_dot(pitch)) {
        put_dot(screen, shape.at(pitch), kTerminalTrack);
    }
    for (double pitch = shape.lowest(); pitch < lit_until; pitch += semitones_per_dot(pitch) / 2) {
        put_dot(screen, shape.at(pitch), lit_colour);
    }
}

void draw_ball(Screen& screen, const SpiralShape& shape, const SpiralBall& ball) {
    const Point centre = shape.at(ball.pitch);
    const double radius = shape.gap() * std::lerp(0.5 * ball.size, 0.55 + 0.45 * ball.size, ball.presence);
    const Colour colour =
        blend(kTerminalTrack, pitch_class_colour(ball.pitch), std::min(1.0, 0.4 + ball.size + ball.presence));
    const int reach = static_cast<int>(radius);
    for (int y = -reach; y <= reach; ++y) {
        for (int x = -reach; x <= reach; ++x) {
            if (x * x + y * y <= radius * radius) put_dot(screen, {centre.x + x, centre.y + y}, colour);
        }
    }
}

void draw_panel(Screen& screen, int left, const SpiralStatus& status) {
    const SpiralScene& scene = status.scene;
    const int values = left + kLabelWidth;
    int row = std::max(0, (screen.rows() - 16) / 2);
    const auto field = [&](std::string_view label, const std::string& value, const CellStyle& style = {}) {
        screen.text(left, row, label, {theme::kMutedText});
        screen.text(values, row++, value, style);
    };
    field("key", status.key ? key_name(*status.key) : "-");
    field("tuning", status.tuning ? fmt::format("{:+} cents", std::lround(status.tuning->value)) : "-");
    screen.bar(values, row, kMeterWidth, scene.calmness(), theme::kAccent);
    screen.text(values + kMeterWidth + 1, row, fmt::format("{:.2f}", scene.calmness()));
    field("calmness", "");
    ++row;

    const auto note_field = [&](std::string_view label, const SoundingNote& note) {
        field(label,
              fmt::format("{:<4}{:7.1f} Hz", pitch_name(pitch_of_key(note.midi), scene.key(), scene.chord()),
                          note.hz.value),
              {pitch_class_colour(note.midi), true});
    };
    if (const std::optional<SoundingNote>& bass = scene.bass()) {
        note_field("bass", *bass);
    } else {
        field("bass", "-");
    }
    if (const std::optional<Chord> chord = scene.chord()) {
        field("chord", chord_symbol(*chord, scene.key()),
              {pitch_class_colour(pitch_class(chord->root())), true});
    } else {
        field("chord", "-");
    }
    ++row;
    if (scene.notes().empty()) field("notes", "-");
    for (auto note = scene.notes().rbegin(); note != scene.notes().rend(); ++note) {
        note_field(note == scene.notes().rbegin() ? "notes" : "", *note);
    }
}

}  // namespace

void draw_spiral(Screen& screen, const SpiralStatus& status, bool overtones) {
    const SpiralScene& scene = status.scene;
    const int panel = screen.columns() >= 2 * kPanelWidth || screen.rows() < 8 ? kPanelWidth : 0;
    const int columns = std::clamp(screen.columns() - panel, 0, 2 * screen.rows() + 6);
    const int left = std::max(0, (screen.columns() - panel - columns) / 2);
    if (panel > 0) draw_panel(screen, left + columns, status);

    const double names_radius = std::min(columns, 2 * screen.rows()) - 2;
    if (names_radius < 10) return;
    const SpiralShape shape(scene.space(), {2.0 * left + columns, 2.0 * screen.rows()}, names_radius - 4);
    draw_track(screen, shape, scene);
    for (const SpiralBall& ball : scene.balls()) {
        if (overtones || ball.presence > 0.5) draw_ball(screen, shape, ball);
    }
    for (int name = 0; name < 12; ++name) {
        const bool sounds = std::any_of(scene.notes().begin(), scene.notes().end(),
                                        [name](const SoundingNote& note) { return note.midi % 12 == name; });
        put_name(screen, shape.toward(name, names_radius),
                 spell(pitch_of_key(name), scene.key(), scene.chord()).name(),
                 {sounds ? pitch_class_colour(name) : theme::kMutedText, sounds, sounds});
    }
}

}  // namespace conchordal
