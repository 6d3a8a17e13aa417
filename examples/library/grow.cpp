// Renders a scenario to standard output as raw interleaved stereo floats:
//
//     grow piece.toml seed=7 | sox -t f32 -r 48000 -c 2 - piece.flac

#include <array>
#include <conchordal/renderer.hpp>
#include <cstdio>

int main(int argc, char** argv) {
    if (argc < 2) {
        std::fputs("usage: grow SCENARIO [KEY=VALUE]...\n", stderr);
        return 2;
    }
    try {
        conchordal::Renderer renderer(argv[1], std::vector<std::string>(argv + 2, argv + argc));
        std::array<float, 512> left{};
        std::array<float, 512> right{};
        while (const std::size_t count = renderer.render(left, right)) {
            for (std::size_t i = 0; i < count; ++i) {
                const std::array<float, 2> frame{left[i], right[i]};
                std::fwrite(frame.data(), sizeof frame, 1, stdout);
            }
        }
    } catch (const conchordal::Error& error) {
        std::fprintf(stderr, "grow: %s\n", error.what());
        return 2;
    }
    return std::fflush(stdout) == 0 && std::ferror(stdout) == 0 ? 0 : 2;
}
