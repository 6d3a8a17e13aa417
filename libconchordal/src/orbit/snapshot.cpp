// The defaults of each fractal. snapshot_parameters.cpp declares the settings.
#include "orbit/snapshot.hpp"

#include "orbit/palettes.hpp"

namespace conchordal::orbit {
namespace {

struct Defaults {
    Complex point;  ///< Holds for a million steps, and keeps moving.
    Window zx;      ///< These take in nearly every orbit that holds.
    Window zy;
    Home home;
};

constexpr std::array<Defaults, kFractalNames.size()> kDefaults{{
    {{0.38, 0.27}, {-2.25, 0.75}, {-1.25, 1.25}, {{-2.2, 0.8}, {-1.25, 1.25}}},
    {{0.13, -1.06}, {-2, 1.25}, {-1.5, 1.25}, {{-2.2, 1.3}, {-1.9, 1.05}}},
    {{0.27, 0.57}, {-2, 2}, {-1.5, 1.5}, {{-2.2, 1.4}, {-1.9, 1.9}}},
    {{-1.67, -0.75}, {-2, 2}, {-2, 2}, {{-2.2, 2.2}, {-2.1, 2.1}}},
    {{0.5, 0.64}, {-1.5, 1.25}, {-1.25, 1.5}, {{-1.6, 1.2}, {-1.2, 1.6}}},
    {{-0.49, -0.78}, {-1.25, 1.25}, {-1.5, 1}, {{-1.3, 1.3}, {-1.6, 0.7}}},
    {{-1.03, -0.93}, {-1.5, 1.5}, {-1.5, 1.5}, {{-1.6, 1.4}, {-1.6, 1.4}}},
    {{-0.08, -0.82}, {-2, 1}, {-1.25, 1.25}, {{-2.2, 0.8}, {-1.25, 1.25}}},
    {{-0.16, -1.39}, {-1.5, 1.5}, {-2, 2}, {{-1.5, 1.5}, {-2.1, 1.9}}},
    {{1.09, -0.42}, {-1, 2}, {-1.25, 1.25}, {{-1.3, 1.6}, {-1.25, 1.25}}},
}};

}  // namespace

Snapshot::Snapshot() {
    drums.note_max = 70;
    drums.note_duration = 1;
    drums.program_change = false;
    drums.reverb = 32;
    picture.palette = read_palette("ember");
    choose(Fractal::mandelbrot);
}

void Snapshot::choose(Fractal chosen) {
    const Defaults& defaults = kDefaults[static_cast<std::size_t>(chosen)];
    fractal = chosen;
    at = {defaults.point.x, defaults.point.y};
    mode = Mode::direct;
    interpolation_points = 43;
    keep_orbit = 7;
    direct.zx = melody.zx = drums.zx = defaults.zx;
    direct.zy = melody.zy = drums.zy = sine.zy = patch.zy = defaults.zy;
    sine.freq = {50, 1000};
    // These two keep the windows of Fractal Music Generator's own presets.
    if (chosen == Fractal::mandelbrot) {
        direct.zx = {-2, 1};
        sine.freq = {25, 4000};
    } else if (chosen == Fractal::tricorn) {
        mode = Mode::sine;
        interpolation_points = 100;
        keep_orbit = 25;
        direct = {{-1.25, 1.25}, {-1.25, 1.25}};
        sine = {{0, 1.5}, {25, 4000}};
        drums.zx = {-2.25, 0.75};
        drums.zy = {-1.25, 1.25};
    }
}

Home home_of(Fractal fractal) {
    return kDefaults[static_cast<std::size_t>(fractal)].home;
}

}  // namespace conchordal::orbit
