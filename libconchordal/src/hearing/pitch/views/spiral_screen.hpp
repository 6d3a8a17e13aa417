#pragma once

#include <optional>

#include "graphics/terminal/screen.hpp"
#include "hearing/pitch/tonality.hpp"
#include "hearing/pitch/views/spiral_scene.hpp"

namespace conchordal {

/// The spiral, and what is known of the music so far.
struct SpiralStatus {
    SpiralScene scene;
    std::optional<Key> key{};
    std::optional<Cents> tuning{};
};

/// The spiral in Braille dots, with the notes, the bass, the chord and the key beside it if there is
/// room. Without `overtones` only the notes get a ball.
void draw_spiral(Screen& screen, const SpiralStatus& status, bool overtones);

}  // namespace conchordal
