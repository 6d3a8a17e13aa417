#include "life/voice_block.hpp"

#include <algorithm>

namespace conchordal {
namespace {

template <class Object>
void prefetch(const Object& object) {
    constexpr std::size_t kCacheLine = 64;
    for (std::size_t byte = 0; byte < sizeof object; byte += kCacheLine)
        __builtin_prefetch(reinterpret_cast<const char*>(&object) + byte);
}

}  // namespace

void VoiceBlock::dismiss(const Individual& voice) noexcept {
    Individual* const* end = std::remove(sounding_.begin(), sounding_.end(), &voice);
    sounding_.truncate(static_cast<std::size_t>(end - sounding_.begin()));
}

void VoiceBlock::sound(const Habitat& habitat, Senses& senses) noexcept {
    // Writing even the same value would take a cache line from the core that reads it in `finish`.
    for (Voices* list : {&acting_, &striking_, &silenced_}) {
        if (!list->empty()) list->clear();
    }
    buses_.clear();
    Voices ready;
    for (Individual* voice : sounding_) {
        if (voice->think(habitat, senses)) {
            acting_.push_back(voice);
            continue;
        }
        if (voice->articulate(habitat)) striking_.push_back(voice);
        if (voice->is_silent()) silenced_.push_back(voice);
        ready.push_back(voice);
    }
    buses_.add(ready);
}

std::span<Individual* const> VoiceBlock::finish(Habitat& habitat, Buses& mix) noexcept {
    // Another core may have written all this, and its lines come much sooner together than one by one.
    prefetch(buses_);
    for (const Voices* list : {&acting_, &striking_, &silenced_}) prefetch(*list);
    for (const Individual* voice : acting_) prefetch(*voice);
    mix.add(buses_);
    for (const Individual* voice : striking_) voice->announce(habitat);
    for (Individual* voice : acting_) {
        voice->act(habitat);
        if (voice->articulate(habitat)) voice->announce(habitat);
        if (voice->is_silent()) silenced_.push_back(voice);
    }
    mix.add(acting_);
    return silenced_;
}

}  // namespace conchordal
