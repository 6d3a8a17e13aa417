#include "piece/mixer.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/random.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

bool needs_input_stem(const Scenario& scenario) {
    if (!scenario.job.has_wet_input) return false;
    Mix mix = scenario.mix;
    bool passes = mix.input_gain > 0;
    for (const Change& change : scenario.changes) {
        change.mix.for_each(mix, [](double& field, double value) { field = value; });
        passes = passes || mix.input_gain > 0;
    }
    return passes;
}

std::vector<std::string> audible_tags(const Scenario& scenario) {
    std::set<std::string> audible;
    for (const Spawn& spawn : scenario.spawns) {
        if (spawn.audible) audible.insert(spawn.tag);
    }
    std::vector<std::string> tags = scenario.tags();
    std::erase_if(tags, [&audible](const std::string& tag) { return !audible.contains(tag); });
    return tags;
}

bool needs_taps(const Spawn& spawn) {
    return spawn.is_placed() || (spawn.audible && !spawn.effects.empty());
}

bool has_reverb(const Scenario& scenario) {
    const auto any_in = [](const std::vector<EffectSettings>& effects) {
        return std::any_of(effects.begin(), effects.end(), is_reverb);
    };
    return any_in(scenario.effects) || std::any_of(scenario.spawns.begin(), scenario.spawns.end(),
                                                   [&](const Spawn& spawn) { return any_in(spawn.effects); });
}

}  // namespace

std::vector<std::string> stem_names(const Scenario& scenario) {
    std::vector<std::string> names = audible_tags(scenario);
    if (needs_input_stem(scenario)) names.emplace_back("input");
    return names;
}

BusFormat bus_format_of(const Scenario& scenario) {
    return {scenario.space.output, scenario.job.has_wet_stems ? stem_names(scenario).size() : 0,
            scenario.has_places() && has_reverb(scenario)};
}

Mixer::Mixer(const Scenario& scenario, Population& population, Hz rate)
    : format_(bus_format_of(scenario)),
      own_format_(format_),
      stem_count_(stem_names(scenario).size()),
      has_input_stem_(needs_input_stem(scenario)),
      sum_(format_.channels(), kTickFrames),
      output_(format_.channels(), kTickFrames) {
    std::map<std::string, std::size_t> buses;
    for (const std::string& tag : audible_tags(scenario)) buses.emplace(tag, buses.size() + 1);
    for (const std::string& tag : scenario.tags()) bus_of_tag_.push_back(buses[tag]);

    std::size_t tapped = 0;
    for (const Spawn& spawn : scenario.spawns)
        tapped += needs_taps(spawn) ? static_cast<std::size_t>(spawn.count) : 0;
    taps_.resize(tapped);
    if (scenario.has_places()) stage_.emplace(scenario.space, format_, rate);
    std::span<Tap> free_taps = taps_;
    for (Group& group : population.groups()) {
        if (!needs_taps(group.settings)) continue;
        group.taps = free_taps.first(static_cast<std::size_t>(group.settings.count));
        free_taps = free_taps.subspan(group.taps.size());
        constexpr std::uint64_t kStripStreams = 0x57A1ULL << 48U;
        const std::uint64_t seed =
            Random(static_cast<std::uint64_t>(scenario.seed), kStripStreams + group.first).bits();
        if (!group.settings.is_placed()) {
            strips_.push_back({Strip(group.taps, group.settings.effects, rate, seed), group.tag});
        } else if (stage_ && group.settings.audible) {
            stage_->add(group, bus_of_tag_[group.tag], seed);
        }
    }
}

void Mixer::keep_stems() {
    if (std::exchange(keeps_stems_, true)) return;
    if (stage_) stage_->keep_stems();
    own_format_.stems = stem_count_;
    sum_ = output_ = ChannelBuffer(own_format_.channels(), kTickFrames);
}

std::optional<Block> Mixer::sum_of(std::uint32_t tag) noexcept {
    if (own_format_.stems == 0 || bus_of_tag_[tag] == 0) return std::nullopt;
    return own_format_.bus(sum_.block(), bus_of_tag_[tag]);
}

void Mixer::mix(Buses& buses, const Habitat& habitat, Position listener, float first_gain,
                float last_gain) noexcept {
    const Playback playback = format_.playback;
    const Block sum = sum_.block();
    set_to_zero(sum_.samples());
    add_stereo({buses.audible.left, buses.audible.right}, playback, sum);
    for (std::uint32_t tag = 0; tag < buses.stems.size(); ++tag) {
        StereoTick& voices = buses.stems[tag];
        if (const std::optional<Block> bus = sum_of(tag))
            add_stereo({voices.left, voices.right}, playback, *bus);
    }
    for (TaggedStrip& tagged : strips_) {
        const Block voices = tagged.strip.mix();
        add_stereo(voices, playback, sum);
        if (const std::optional<Block> bus = sum_of(tagged.tag)) add_stereo(voices, playback, *bus);
    }
    if (stage_) stage_->mix(habitat, listener, own_format_, sum);
    for (Tap& tap : taps_) tap.sounds = false;

    set_to_zero(output_.samples());
    for (std::size_t channel = 0; channel < sum.channels(); ++channel)
        add_ramped(sum.channel(channel), first_gain, last_gain, output_.block().channel(channel).data());
}

void Mixer::play(std::size_t first, Block block) noexcept {
    const Block tick = output_.block().slice(first, block.frames());
    for (std::size_t i = 0; i < format_.outputs(); ++i) {
        own_format_.bus(tick, i).copy_to(format_.bus(block, i));
        if (format_.has_sends) own_format_.send(tick, i).copy_to(format_.send(block, i));
    }
}

std::optional<Block> Mixer::stem(std::uint32_t tag) noexcept {
    if (bus_of_tag_[tag] == 0) return std::nullopt;
    return own_format_.bus(output_.block(), bus_of_tag_[tag]);
}

StereoTick Mixer::before_gain() noexcept {
    StereoTick voices{};
    add_fold_down(sum_.block(), format_.playback, {voices.left, voices.right});
    return voices;
}

void Mixer::add_input(Block input, Block block) const noexcept {
    add_stereo(input, format_.playback, block);
    if (has_input_stem_) add_stereo(input, format_.playback, format_.bus(block, format_.stems));
}

}  // namespace conchordal
