// Plays endless music whose tension follows the numbers, from 0 to 1, that are typed while it runs:
//
//     endless | play -q -t f32 -r 48000 -c 2 -

#include <array>
#include <conchordal/renderer.hpp>
#include <cstdio>
#include <iostream>
#include <memory>
#include <thread>

int main() {
    using conchordal::Renderer;
    const auto music =
        std::make_shared<Renderer>(Renderer::from_preset("song", {"form.tension=0.3"}, {.endless = true}));

    // In a game, this would be how near the enemy is.
    std::thread([music] {
        for (std::string number; std::cin >> number;) {
            try {
                music->set("form.tension=" + number, 2);
            } catch (const conchordal::Error& error) {
                std::fprintf(stderr, "endless: %s\n", error.what());
            }
        }
    }).detach();

    std::array<float, 512> left{};
    std::array<float, 512> right{};
    while (const std::size_t count = music->render(left, right)) {
        for (std::size_t i = 0; i < count; ++i) {
            const std::array<float, 2> frame{left[i], right[i]};
            if (std::fwrite(frame.data(), sizeof frame, 1, stdout) != 1) return 0;
        }
    }
}
