#include "life/buses.hpp"

#include <algorithm>
#include <array>

#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

constexpr std::size_t kMixedAtOnce = HarmonicBatch::kCapacity;

void add_bus(const Tick& part, Tick& sum) {
    add_scaled(part, 1, sum.data());
}

void add_bus(const StereoTick& part, StereoTick& sum) {
    add_bus(part.left, sum.left);
    add_bus(part.right, sum.right);
}

}  // namespace

void Buses::keep_stems(std::span<const Individual> voices) {
    tags.clear();
    for (const Individual& voice : voices) tags.push_back(voice.group().tag);
    std::sort(tags.begin(), tags.end());
    tags.erase(std::unique(tags.begin(), tags.end()), tags.end());
    stems.resize(tags.size());
}

void Buses::clear() noexcept {
    for (Tick* bus : {&audible.left, &audible.right, &leaders, &followers}) set_to_zero(*bus);
    std::fill(stems.begin(), stems.end(), StereoTick{});
}

StereoTick& Buses::stem(std::uint32_t tag) noexcept {
    return stems[static_cast<std::size_t>(std::lower_bound(tags.begin(), tags.end(), tag) - tags.begin())];
}

void Buses::add(std::span<Individual* const> voices) noexcept {
    std::array<Tick, kMixedAtOnce> waves;
    std::array<const GainRamp*, kMixedAtOnce> gains;
    HarmonicBatch batch;
    while (!voices.empty()) {
        const Group& group = voices.front()->group();
        const bool is_placed = group.settings.is_placed();
        std::size_t count = 0;
        for (; count < std::min(voices.size(), kMixedAtOnce) && &voices[count]->group() == &group; ++count) {
            Tap* const tap = group.taps.empty() ? nullptr : &group.taps[voices[count]->member()];
            voices[count]->render(is_placed && tap != nullptr ? tap->wave : waves[count], batch);
            gains[count] = &voices[count]->gains();
        }
        batch.compute();
        const std::span<const Tick> run(waves.data(), count);
        for (std::size_t i = 0; i < count && !group.taps.empty(); ++i) {
            Tap& tap = group.taps[voices[i]->member()];
            if (!is_placed) tap.wave = waves[i];
            tap.gains = *gains[i];
            tap.sounds = true;
        }
        const bool is_audible = group.settings.audible && group.taps.empty();
        Tick* const heard = group.leads ? &leaders : &followers;
        mix_voices(run, gains.data(), is_placed ? nullptr : heard, is_audible ? &audible : nullptr);
        if (is_audible && !stems.empty()) mix_voices(run, gains.data(), nullptr, &stem(group.tag));
        voices = voices.subspan(count);
    }
}

void Buses::add(const Buses& part) noexcept {
    add_bus(part.audible, audible);
    add_bus(part.leaders, leaders);
    add_bus(part.followers, followers);
    for (std::size_t i = 0; i < part.stems.size(); ++i) add_bus(part.stems[i], stem(part.tags[i]));
}

}  // namespace conchordal
