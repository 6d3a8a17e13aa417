#include "piece/audition.hpp"

#include <memory>
#include <vector>

#include "hearing/timbre/note_partials.hpp"
#include "instruments/body.hpp"
#include "instruments/body_settings.hpp"

namespace conchordal {
namespace {

/// A rate of its own, so that a piece has the same tuning at every rate of output.
constexpr Hz kAuditionRate{32'000};
constexpr std::size_t kAuditionFrames = 16'384;  // about as long as a beat
constexpr float kAuditionAccent = 0.8F;

}  // namespace

HeardTimbre audition(const BodySettings& settings, Hz pitch) {
    if (!(pitch > Hz{} && pitch < kAuditionRate / 2)) return {};
    OscillatorBank oscillators;
    const std::unique_ptr<Body> body = make_body(settings, kAuditionRate, oscillators);
    const double step = pitch / kAuditionRate;
    Random random;
    body->start(step, settings.timbre, random);

    std::vector<float> sound;
    sound.reserve(kAuditionFrames);
    while (sound.size() < kAuditionFrames) {
        Tick tick;
        body->render(step, sound.empty() ? kAuditionAccent : 0, tick);
        sound.insert(sound.end(), tick.begin(), tick.end());
    }
    return partials_of_note(sound, kAuditionRate, pitch);
}

}  // namespace conchordal
