#include "support/sound_card.hpp"

#include <fstream>

namespace conchordal::test {

std::string unpaced_card_hearing(const Sandbox& sandbox, const Audio& audio) {
    const Signal samples = Audio{{audio.left(), audio.right()}}.interleaved();
    sandbox.write("heard.raw",
                  {reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(float)});
    return ". \"$SRC/tests/support/sound_card.bash\"; unpaced_card \"$PWD/heard.raw\"; ";
}

Signal without_silence(Samples interleaved) {
    Signal sound;
    for (std::size_t i = 0; i + 1 < interleaved.size(); i += 2) {
        if (interleaved[i] != 0 || interleaved[i + 1] != 0)
            sound.insert(sound.end(), {interleaved[i], interleaved[i + 1]});
    }
    return sound;
}

Signal played(const Sandbox& sandbox) {
    std::ifstream file(sandbox.path("played.raw"), std::ios::binary);
    Signal chunk(1 << 16);
    Signal sound;
    while (file) {
        file.read(reinterpret_cast<char*>(chunk.data()),
                  static_cast<std::streamsize>(chunk.size() * sizeof(float)));
        const Signal part =
            without_silence({chunk.data(), static_cast<std::size_t>(file.gcount()) / sizeof(float)});
        sound.insert(sound.end(), part.begin(), part.end());
    }
    return sound;
}

}  // namespace conchordal::test
