#include "piece/ecosystem.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "dsp/simd.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

constexpr Hz kReportRate{10};

/// A step towards `wanted` that arrives there in the end.
float approach(float value, float wanted, float share) {
    const float next = value + share * (wanted - value);
    return next == value ? wanted : next;
}

std::size_t voices_in(const Scenario& scenario) {
    std::size_t voices = 0;
    for (const Spawn& spawn : scenario.spawns) voices += static_cast<std::size_t>(spawn.count);
    return voices;
}

}  // namespace

Ecosystem::Ecosystem(const Scenario& scenario, Hz rate, int threads)
    : pool_(threads, VoiceBlocks::count_for(voices_in(scenario))),
      habitat_(scenario.landscape.space(), rate, scenario.rhythm),
      population_(scenario.spawns, scenario.seed, habitat_, pool_),
      timeline_(scenario, population_),
      mixer_(scenario, population_, rate),
      listener_(habitat_.space, rate, static_cast<std::size_t>(habitat_.ticks_per_hop) * kTickFrames,
                scenario.landscape.physics, pool_),
      input_mix_(2, rate),
      has_roles_(scenario.has_roles()),
      tag_count_(scenario.tags().size()),
      gain_(static_cast<float>(to_gain(scenario.mix.gain))),
      input_gain_(static_cast<float>(scenario.mix.input_gain)),
      wanted_level_(scenario.mix.gain),
      wanted_gain_(gain_),
      hop_(static_cast<std::size_t>(habitat_.ticks_per_hop) * kTickFrames) {
    habitat_.face(listener_.frame());
    if (scenario.has_places())
        territory_ = std::make_unique<Territory>(population_, habitat_, scenario.landscape.physics);
    // Placed voices have landscapes of their own, and roles an ear, so they come here only to feed.
    needs_landscape_ =
        scenario.spawns.empty() || std::ranges::any_of(scenario.spawns, [this](const Spawn& spawn) {
            const bool seeks_consonance =
                spawn.role == Role::none || spawn.life.type == LifeSettings::Type::sustain;
            return seeks_consonance && !(territory_ && spawn.is_placed());
        });
    if (scenario.job.has_wet_stems) keep_stems();
    for (const Group& group : population_.groups()) needs_rhythm_ |= group.brain_rules.follows_rhythm();
    habitat_.keeps_pulse = scenario.keeps_pulse();
    const auto tunes = [](const Change& change) { return !change.harmony.key.scale.degrees.empty(); };
    if (habitat_.keeps_pulse || !scenario.harmony.scale.degrees.empty() ||
        std::any_of(scenario.changes.begin(), scenario.changes.end(), tunes)) {
        band_ = std::make_unique<RoleBand>(scenario, population_, habitat_);
    }
}

void Ecosystem::ends_at(FrameCount total) noexcept {
    total_ = total;
    if (band_) band_->ends_at(to_seconds(total, habitat_.rate), false);
}

void Ecosystem::loops_at(FrameCount total) noexcept {
    total_ = total;
    loops_ = true;
    if (band_) band_->ends_at(to_seconds(total, habitat_.rate), true);
}

void Ecosystem::watch(Observer& observer) {
    habitat_.observers.push_back(&observer);
    states_.reserve(population_.capacity());
    needs_rhythm_ = true;
    if (observer.wants_stems()) keep_stems();
}

void Ecosystem::keep_stems() {
    mixer_.keep_stems();
    buses_.stems.resize(tag_count_);
    buses_.tags.resize(tag_count_);
    std::iota(buses_.tags.begin(), buses_.tags.end(), 0U);
    population_.keep_stems();
}

void Ecosystem::follow(const SongEar& ear, Follower& follower) noexcept {
    band_->follow(ear, follower);
    gain_ = follow_gain_ = 0;
}

std::size_t Ecosystem::take_input(Block part) noexcept {
    const std::size_t first = frame_in_tick_;
    if (first == 0) make_tick();
    input_mix_.process(part.left, part.right, std::span(input_).subspan(first, part.frames()));
    frame_in_tick_ = (first + part.frames()) % kTickFrames;
    if (frame_in_tick_ == 0) hear_tick();
    return first;
}

void Ecosystem::process(Block block) noexcept {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < block.frames();) {
        const Block part = block.slice(done, std::min(block.frames() - done, kTickFrames - frame_in_tick_));
        StereoTick input;
        const Block passed = Block{input.left, input.right}.slice(0, part.frames());
        process_apart(part, passed);
        add_input(passed, part);
        done += part.frames();
    }
}

void Ecosystem::process_apart(Block block, Block passed) noexcept {
    const std::size_t first = take_input(block);
    for (std::size_t i = 0; i < block.frames(); ++i) {
        passed.left[i] = input_gains_[first + i] * block.left[i];
        passed.right[i] = input_gains_[first + i] * block.right[i];
    }
    mixer_.play(first, block);
}

void Ecosystem::make_tick() noexcept {
    // Later stages may ask for more than the piece holds, to flush their latency.
    if (habitat_.now * FrameCount{kTickFrames} >= total_) {
        habitat_.observers.clear();
        // The tail of a loop with roles is added to its start, so all else in it must end too.
        if (has_roles_ && std::exchange(loops_, false)) population_.release_plain_voices(habitat_);
    }
    timeline_.advance(habitat_);
    const Position listener = Position::of(timeline_.conditions().listener);
    if (territory_) territory_->advance(habitat_, listener);
    if (band_) band_->settle_home(habitat_, timeline_.conditions().direction);
    population_.give_birth(habitat_);
    if (band_) band_->advance(habitat_, timeline_.conditions());
    if (!habitat_.observers.empty()) report();
    population_.live(habitat_, buses_);
    if (territory_) territory_->gather(buses_);

    const Mix& mix = timeline_.conditions().mix;
    if (mix.gain != wanted_level_) wanted_gain_ = static_cast<float>(to_gain(wanted_level_ = mix.gain));
    const float gain = std::exchange(gain_, approach(gain_, wanted_gain_ * follow_gain_, habitat_.smoothing));
    mixer_.mix(buses_, habitat_, listener, gain, gain_);
    for (std::uint32_t tag = 0; tag < buses_.stems.size(); ++tag) {
        for (Observer* observer : habitat_.observers) {
            const std::optional<Block> stem = mixer_.stem(tag);
            if (stem && observer->wants_stems()) observer->on_stem(tag, *stem);
        }
    }

    const float before = input_gain_;
    input_gain_ = approach(input_gain_, static_cast<float>(mix.input_gain), habitat_.smoothing);
    if (input_gains_.front() == input_gain_ && before == input_gain_) return;
    for (std::size_t i = 0; i < kTickFrames; ++i) {
        input_gains_[i] = before + (input_gain_ - before) * static_cast<float>(i + 1) / kTickFrames;
    }
}

void Ecosystem::hear_tick() noexcept {
    const std::span<float> heard = std::span(hop_).subspan(
        static_cast<std::size_t>(habitat_.now % habitat_.ticks_per_hop) * kTickFrames, kTickFrames);
    std::copy(input_.begin(), input_.end(), heard.begin());
    if (has_roles_) band_->ear().hear(buses_.leaders, buses_.followers, input_);
    add_scaled(buses_.leaders, 1, heard.data());
    if (needs_rhythm_ && !habitat_.keeps_pulse) habitat_.rhythms.hear(heard);
    add_scaled(buses_.followers, 1, heard.data());
    if (territory_) territory_->hear(input_, habitat_, timeline_.conditions().physics);
    if (++habitat_.now % habitat_.ticks_per_hop == 0) {
        const bool is_idle = !needs_landscape_ && habitat_.observers.empty();
        habitat_.face(is_idle ? listener_.frame() : listener_.exchange(hop_, timeline_.conditions().physics));
        if (band_) band_->hear_hop(hop_);
    }
}

void Ecosystem::report() noexcept {
    const bool hop_due = habitat_.now % habitat_.ticks_per_hop == 0;
    const Seconds due{static_cast<double>(reports_) / kReportRate.value};
    const bool states_due = habitat_.now >= habitat_.ticks(due);
    if (!hop_due && !states_due) return;

    population_.survey(habitat_, states_);
    if (states_due) {
        ++reports_;
        LifeEvent event;
        event.time = habitat_.time();
        for (const VoiceState& state : states_) {
            event.voice = state;
            if (state.alive) habitat_.tell(event);
        }
    }
    if (!hop_due) return;
    const EcosystemState snapshot{habitat_.time(),
                                  states_,
                                  listener_.frame(),
                                  habitat_.bands(),
                                  timeline_.conditions().rhythm.vitality,
                                  has_roles_ ? std::optional(band_->tension()) : std::nullopt,
                                  timeline_.conditions().direction.bpm,
                                  Position::of(timeline_.conditions().listener)};
    for (Observer* observer : habitat_.observers) observer->on_hop(snapshot);
}

}  // namespace conchordal
