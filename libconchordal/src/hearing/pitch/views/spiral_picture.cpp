#include "hearing/pitch/views/spiral_picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/notes.hpp"
#include "music/chord_names.hpp"
#include "music/spelling.hpp"

namespace conchordal {
namespace {

// As shares of the square's side.
constexpr double kSpiralRadius = 0.435;
constexpr double kNamesRadius = 0.462;

constexpr double kStepsPerSemitone = 32;
constexpr Colour kWhite{1, 1, 1};
constexpr Colour kTrack = Colour::hex(0x7F8BB8);

double unit_interval(double x) {
    return std::clamp(x, 0.0, 1.0);
}

std::uint8_t weight(double share) {
    return static_cast<std::uint8_t>(255.99 * unit_interval(share));
}

/// From 1 at the middle to 0 at a distance of 1, level at both.
double bell(double distance) {
    const double rest = std::max(0.0, 1 - distance * distance);
    return rest * rest * rest;
}

std::string letter_of(double midi, const SpiralScene& scene) {
    return spell(kSemitone * midi, scene.key(), scene.chord()).name();
}

}  // namespace

SpiralPicture::SpiralPicture(const Log2Space& space, int width, int height)
    : side_(std::min(width, height)),
      unit_(side_ / 720),
      corner_{std::floor((width - side_) / 2), std::floor((height - side_) / 2)},
      shape_(space, {side_ / 2, side_ / 2}, kSpiralRadius * side_),
      field_(static_cast<std::size_t>(side_)),
      steps_(static_cast<std::size_t>((shape_.highest() - shape_.lowest()) * kStepsPerSemitone) + 1) {
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        step_colours_.push_back(
            pitch_class_colour(shape_.lowest() + static_cast<double>(step) / kStepsPerSemitone));
    }
    places_.reserve(field_.cells().size());
    for (std::size_t y = 0; y < field_.side(); ++y) {
        for (std::size_t x = 0; x < field_.side(); ++x) {
            places_.push_back(place_of({static_cast<double>(x) + 0.5, static_cast<double>(y) + 0.5}));
        }
    }
}

SpiralPicture::Place SpiralPicture::place_of(Point pixel) const noexcept {
    const double x = pixel.x - side_ / 2;
    const double y = pixel.y - side_ / 2;
    const double distance = std::sqrt(x * x + y * y);
    if (distance > side_ / 2) return {};
    const double pitch = shape_.pitch_near(pixel);

    const double off_spoke = std::abs(pitch - std::round(pitch)) * kTau / 12 * distance;
    const double spoke_ends = unit_interval(
        std::min(distance - shape_.radius(shape_.lowest() - 6), (kNamesRadius - 0.025) * side_ - distance) /
        (24 * unit_));
    Place place{.spoke = weight(spoke_ends * unit_interval(0.5 + 0.5 * unit_ - off_spoke))};
    const double inside = std::min(pitch - shape_.lowest(), (shape_.highest() - pitch) / 2);
    if (inside < 0) return place;

    const double off_track = std::abs(distance - shape_.radius(pitch));
    const double taper = unit_interval(inside / 1.5);
    place.step = static_cast<std::uint16_t>((pitch - shape_.lowest()) * kStepsPerSemitone);
    place.line = weight(taper * unit_interval(0.5 + 0.65 * unit_ - off_track));
    place.haze = weight(taper * bell(off_track / (0.5 * shape_.gap())));
    place.beam = weight(taper * (0.75 * unit_interval(0.5 + 2 * unit_ - off_track) +
                                 0.25 * bell(off_track / (0.45 * shape_.gap()))));
    return place;
}

double SpiralPicture::ball_radius(const SpiralBall& ball) const noexcept {
    const double overtone = 14 * ball.size * std::sqrt(ball.size);
    const double note = 10 + 14 * ball.size * ball.size;
    return unit_ * std::lerp(overtone, note, ball.presence);
}

void SpiralPicture::light_steps(const SpiralScene& scene) {
    const std::span<const float> levels = scene.levels();
    const double bins_per_semitone = scene.space().bins_per_octave() / 12.0;
    const Colour bass_colour = pitch_class_colour(scene.lit_pitch());
    const double lit_length = std::max(scene.lit_pitch() - shape_.lowest(), 1.0);
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        const double height = static_cast<double>(step) / kStepsPerSemitone;
        const double bin = std::clamp((height + scene.tuning()) * bins_per_semitone, 0.0,
                                      static_cast<double>(levels.size()) - 1.001);
        const auto below = static_cast<std::size_t>(bin);
        const double level =
            levels[below] + (levels[below + 1] - levels[below]) * (bin - static_cast<double>(below));
        const double lit = height > lit_length ? 0 : scene.lit_share() * (0.3 + 0.7 * height / lit_length);
        steps_[step] = {light_of(kTrack.faded(0.3)) + light_of(step_colours_[step].faded(0.9 * level)),
                        light_of(step_colours_[step].faded(0.6 * level * level)),
                        light_of(bass_colour.faded(lit))};
    }
}

void SpiralPicture::shine(Canvas& canvas, const SpiralScene& scene) {
    light_steps(scene);
    const Light spoke = light_of(kTrack.faded(0.13));
    Light* cell = field_.cells().data();
    const StepLight* const steps = steps_.data();
    for (const Place& place : places_) {
        const StepLight& light = steps[place.step];
        *cell++ =
            light.line * place.line + light.haze * place.haze + light.beam * place.beam + spoke * place.spoke;
    }
    for (const SpiralBall& ball : scene.balls()) {
        const double calmness = unit_interval(0.7 * ball.calmness + 0.6 * scene.calmness());
        field_.glow(
            shape_.at(ball.pitch), ball_radius(ball) * (3 + 5 * calmness),
            pitch_class_colour(ball.pitch).faded((0.45 + 0.35 * calmness) * (0.6 + 0.4 * ball.presence)));
    }

    const std::span<std::uint32_t> pixels = canvas.pixels();
    if (pixels.empty()) {
        Raster raster{field_.side(), field_.side(), std::vector<std::uint32_t>(places_.size())};
        field_.expose(raster.pixels.data(), raster.width);
        canvas.image(raster, {corner_.x, corner_.y, side_, side_}, false);
    } else {
        const auto stride = static_cast<std::size_t>(canvas.bounds().width);
        field_.expose(
            &pixels[static_cast<std::size_t>(corner_.y) * stride + static_cast<std::size_t>(corner_.x)],
            stride);
    }
}

void SpiralPicture::draw_balls(Canvas& canvas, const SpiralScene& scene) const {
    for (const SpiralBall& ball : scene.balls()) {
        const Point centre = on_canvas(shape_.at(ball.pitch));
        const Colour colour = pitch_class_colour(ball.pitch);
        const double radius = ball_radius(ball);
        canvas.disc(centre, radius,
                    blend(colour, kWhite, 0.15 + 0.25 * ball.presence).faded(0.85 + 0.15 * ball.presence));
        if (ball.presence < 0.05) continue;
        canvas.ring(centre, radius, {blend(colour, kWhite, 0.8).faded(ball.presence), 1.5 * unit_});
        canvas.text(centre, letter_of(ball.pitch, scene),
                    {.size = std::round(0.9 * radius),
                     .colour = theme::kBackground.faded(0.85 * ball.presence),
                     .align = Align::centre,
                     .bold = true});
    }
}

void SpiralPicture::draw_names(Canvas& canvas, const SpiralScene& scene) const {
    std::array<double, 12> lit{};
    for (const SpiralBall& ball : scene.balls()) {
        double& share = lit[static_cast<std::size_t>(std::lround(ball.pitch) % 12)];
        share = std::max(share, ball.presence);
    }
    for (int note = 0; const double share : lit) {
        const Colour colour = pitch_class_colour(note);
        canvas.text(on_canvas(shape_.toward(note, kNamesRadius * side_)), letter_of(note, scene),
                    {.size = 19 * unit_,
                     .colour = blend(blend(theme::kMutedText, colour, 0.45).faded(0.7),
                                     blend(colour, kWhite, 0.25), share),
                     .align = Align::centre,
                     .bold = true});
        ++note;
    }
}

void SpiralPicture::draw_captions(Canvas& canvas, const SpiralScene& scene, std::string_view title) const {
    const double margin = (corner_.x > 0.15 * side_ ? 48 : 22) * unit_;
    const Rect page = canvas.bounds();
    const double left = margin;
    const double right = page.right() - margin;
    const double bottom = page.bottom() - margin;
    const TextStyle label{.size = 12 * unit_, .colour = theme::kMutedText};
    const TextStyle right_label{.size = 12 * unit_, .colour = theme::kMutedText, .align = Align::right};

    const double room =
        corner_.y > margin + 20 * unit_ ? right - left - 70 * unit_ : corner_.x + 0.25 * side_ - margin;
    canvas.text({left, margin + 6 * unit_}, title, {.size = 20 * unit_, .bold = true, .max_width = room});
    const auto seconds = static_cast<long>(scene.time().value + 1e-6);
    canvas.text({left, margin + 34 * unit_}, fmt::format("{}:{:02}", seconds / 60, seconds % 60),
                {.size = 15 * unit_, .colour = theme::kMutedText});

    canvas.text({left, bottom - 52 * unit_}, "BASS", label);
    if (const std::optional<SoundingNote>& bass = scene.bass()) {
        canvas.text({left, bottom - 16 * unit_},
                    pitch_name(pitch_of_key(bass->midi), scene.key(), scene.chord()),
                    {.size = 40 * unit_, .colour = pitch_class_colour(bass->midi), .bold = true});
    }

    canvas.text({right, margin + 6 * unit_}, "CHORD", right_label);
    if (const std::optional<Chord> chord = scene.chord()) {
        canvas.text({right, margin + 42 * unit_}, chord_symbol(*chord, scene.key()),
                    {.size = 40 * unit_,
                     .colour = pitch_class_colour(pitch_class(chord->root())),
                     .align = Align::right,
                     .bold = true});
    }

    const double meter = 130 * unit_;
    canvas.text({right, bottom - 22 * unit_}, "CALMNESS", right_label);
    canvas.line({right - meter, bottom - 3 * unit_}, {right, bottom - 3 * unit_}, {theme::kFrame, 4 * unit_});
    canvas.line({right - meter, bottom - 3 * unit_},
                {right - meter * (1 - scene.calmness()), bottom - 3 * unit_}, {theme::kText, 4 * unit_});
}

void SpiralPicture::draw(Canvas& canvas, const SpiralScene& scene, std::string_view title) {
    canvas.fill(canvas.bounds(), theme::kBackground);
    shine(canvas, scene);
    draw_balls(canvas, scene);
    draw_names(canvas, scene);
    draw_captions(canvas, scene, title);
}

}  // namespace conchordal
