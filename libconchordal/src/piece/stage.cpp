#include "piece/stage.hpp"

#include <map>
#include <utility>

#include "dsp/vector_math.hpp"

namespace conchordal {

Stage::Stage(const SpaceSettings& space, const BusFormat& format, Hz rate)
    : head_(space.head),
      acoustics_(format.playback, head_.get(), format.has_sends, rate),
      return_format_{format.playback, 0, format.has_sends},
      rate_(rate),
      tick_(return_format_.channels(), kTickFrames) {
    add_return(0);
}

Stage::Return& Stage::add_return(std::size_t output, Chain effects) {
    returns_.push_back({PlacedBus(acoustics_), std::move(effects), {}});
    returns_.back().outputs.push_back(output);
    return returns_.back();
}

void Stage::add(const Group& group, std::size_t stem, std::uint64_t seed) {
    Source& source = sources_.emplace_back();
    source.taps = group.taps;
    source.emitters.assign(group.taps.size(), Emitter(acoustics_));
    source.stem = stem;
    if (!group.settings.effects.empty())
        source.own = &add_return(0, make_effects(group.settings.effects, rate_, seed, return_format_));
    source.buses.push_back(&(source.own != nullptr ? *source.own : returns_.front()).bus);
}

void Stage::keep_stems() {
    std::map<std::size_t, Return*> stems;
    for (Source& source : sources_) {
        if (source.own != nullptr) {
            source.own->outputs.push_back(source.stem);
            continue;
        }
        Return*& stem = stems[source.stem];
        if (stem == nullptr) stem = &add_return(source.stem);
        source.buses.push_back(&stem->bus);
    }
}

void Stage::mix(const Habitat& habitat, Position listener, const BusFormat& format, Block sum) noexcept {
    const TickCount tick = habitat.now % habitat.ticks_per_hop;
    const auto ticks = static_cast<float>(habitat.ticks_per_hop);
    const LinearRamp progress{static_cast<float>(tick) / ticks, static_cast<float>(tick + 1) / ticks};
    for (Source& source : sources_) {
        FixedVector<PathJob, PathJob::kAtOnce> jobs;
        for (std::size_t i = 0; i < source.taps.size(); ++i) {
            const Tap& tap = source.taps[i];
            Emitter& emitter = source.emitters[i];
            if (!tap.sounds) {
                emitter.rest();
                continue;
            }
            if (tick == 0 || emitter.is_resting()) emitter.aim(tap.position - listener);
            // A placed voice is panned to the middle, where each side has its whole level.
            jobs.push_back(emitter.job(tap.wave, {tap.gains.start.left, tap.gains.end.left}, progress));
            if (!jobs.full()) continue;
            sound_paths(jobs, source.buses);
            jobs.clear();
        }
        if (!jobs.empty()) sound_paths(jobs, source.buses);
    }

    const Block both = tick_.block();
    const Block direct = return_format_.bus(both, 0);
    const Block send = format.has_sends ? return_format_.send(both, 0) : Block{};
    for (Return& one : returns_) {
        set_to_zero(tick_.samples());
        one.bus.finish(direct, send);
        one.effects.process(both);
        for (const std::size_t output : one.outputs) {
            add_channels(direct, format.bus(sum, output));
            if (format.has_sends) add_channels(send, format.send(sum, output));
        }
    }
}

}  // namespace conchordal
