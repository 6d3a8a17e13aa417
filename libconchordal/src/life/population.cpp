#include "life/population.hpp"

#include <algorithm>
#include <map>

namespace conchordal {
namespace {

/// So many voices are too little work to share out.
constexpr std::size_t kMostInTurn = VoiceBlock::kVoices;

Group make_group(const Spawn& spawn, const Habitat& habitat) {
    Group group;
    group.settings = spawn;
    group.brain_rules = BrainRules(spawn.brain, habitat.tick);
    // An inaudible drone is there to shape the landscape, and is often loud. It must not drown the beat.
    const BrainType brain = group.brain_rules.type;
    const bool leads_rhythm = brain == BrainType::sequenced || (brain == BrainType::drone && spawn.audible);
    group.leads = habitat.has_roles ? spawn.role != Role::none : leads_rhythm;
    group.has_range = !spawn.range.empty();
    group.range = {habitat.space.bin(group.has_range ? Hz{spawn.range[0]} : kLowestPitch),
                   habitat.space.bin(group.has_range ? Hz{spawn.range[1]} : kHighestPitch)};
    return group;
}

bool awaits_note(Individual& voice) {
    if (voice.group().settings.role != Role::none) voice.await_note();
    return voice.is_waiting();
}

}  // namespace

Population::Population(std::span<const Spawn> spawns, std::int64_t seed, Habitat& habitat, WorkerPool& pool) {
    habitat.has_roles =
        std::ranges::any_of(spawns, [](const Spawn& spawn) { return spawn.role != Role::none; });
    std::map<std::string, std::uint32_t> tags;
    std::size_t total = 0;
    for (const Spawn& spawn : spawns) {
        Group& group = groups_.emplace_back(make_group(spawn, habitat));
        group.tag = tags.emplace(spawn.tag, static_cast<std::uint32_t>(tags.size())).first->second;
        group.first = static_cast<std::uint32_t>(total);
        total += static_cast<std::size_t>(spawn.count);
    }
    voices_.reserve(total);
    sounding_.reserve(total);
    vacant_.reserve(total);
    silenced_.reserve(total);
    is_silenced_.resize(total);
    for (std::uint64_t index = 0; index < groups_.size(); ++index) {
        const Spawn& spawn = groups_[index].settings;
        for (int member = 0; member < spawn.count; ++member) {
            // The stream does not depend on the sizes of the groups before this one.
            const Random random(static_cast<std::uint64_t>(seed),
                                index << 32U | static_cast<unsigned>(member));
            Individual& voice = voices_.emplace_back(groups_[index], member, random, habitat);
            births_.push_back({habitat.ticks(spawn.at + spawn.every * member), &voice});
        }
    }
    std::stable_sort(births_.begin(), births_.end(),
                     [](const Birth& a, const Birth& b) { return a.at < b.at; });
    std::reverse(births_.begin(), births_.end());
    blocks_.emplace(voices_, habitat, pool);
}

std::span<Individual> Population::voices_of(const Group& group) noexcept {
    return std::span(voices_).subspan(group.first, static_cast<std::size_t>(group.settings.count));
}

void Population::give_birth(Habitat& habitat) noexcept {
    for (Individual* voice : vacant_) {
        if (voice->group().released) continue;
        if (awaits_note(*voice)) continue;
        voice->be_reborn(++last_id_, choose_parent(*voice), habitat);
        admit(*voice);
    }
    vacant_.clear();
    for (; !births_.empty() && births_.back().at <= habitat.now; births_.pop_back()) {
        Individual* voice = births_.back().voice;
        if (voice->group().released) continue;
        if (awaits_note(*voice)) continue;
        voice->be_born(++last_id_, habitat);
        admit(*voice);
    }
}

void Population::play(Individual& voice, const PlayedNote& note, Habitat& habitat) noexcept {
    if (voice.is_waiting() && !voice.group().released) {
        voice.be_born_at(++last_id_, note.place, habitat);
        admit(voice);
    }
    voice.play(note, habitat);
}

void Population::release_plain_voices(Habitat& habitat, std::optional<Seconds> over) noexcept {
    for (Group& group : groups_) {
        if (group.settings.role != Role::none) continue;
        group.released = true;
        const Seconds fade = over.value_or(group.settings.voice.fade_in);
        for (Individual& voice : voices_of(group)) voice.die(LifeEvent::Cause::released, fade, habitat);
    }
}

void Population::admit(Individual& voice) noexcept {
    sounding_.push_back(&voice);
    blocks_->admit(voice);
}

void Population::live(Habitat& habitat, Buses& buses) noexcept {
    buses.clear();
    if (sounding_.size() <= kMostInTurn) {
        live_in_turn(habitat, buses);
    } else {
        blocks_->live(buses, silenced_);
    }
    if (!silenced_.empty()) clear_the_dead();
}

void Population::live_in_turn(Habitat& habitat, Buses& buses) noexcept {
    for (Individual* voice : sounding_) {
        if (voice->think(habitat, habitat.senses)) voice->act(habitat);
        if (voice->articulate(habitat)) voice->announce(habitat);
        if (voice->is_silent()) silenced_.push_back(voice);
    }
    buses.add(sounding_);
}

/// It does not look into the living, which would pull them out of the other cores' caches.
void Population::clear_the_dead() noexcept {
    const auto is_silenced = [this](const Individual* voice) {
        return is_silenced_[static_cast<std::size_t>(voice - voices_.data())];
    };
    for (const Individual* voice : silenced_) is_silenced(voice) = true;
    std::erase_if(sounding_, is_silenced);
    for (Individual* voice : silenced_) {
        is_silenced(voice) = false;
        blocks_->dismiss(*voice);
        if (voice->group().settings.respawn != Spawn::Respawn::none) vacant_.push_back(voice);
    }
    silenced_.clear();
}

/// A survivor of the same group, with odds in proportion to its energy; null for a stranger.
const Individual* Population::choose_parent(Individual& successor) noexcept {
    if (successor.group().settings.respawn != Spawn::Respawn::inherit) return nullptr;
    const std::span<const Individual> kin = voices_of(successor.group());
    // By rejection, which takes the same time in a group of any size.
    constexpr int kAttempts = 256;
    const Individual* strongest = nullptr;
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
        const Individual& candidate = kin[successor.random().below(kin.size())];
        if (!candidate.is_alive()) continue;
        if (successor.random().uniform() < candidate.energy()) return &candidate;
        if (strongest == nullptr || candidate.energy() > strongest->energy()) strongest = &candidate;
    }
    return strongest;
}

void Population::survey(const Habitat& habitat, std::vector<VoiceState>& states) const noexcept {
    states.clear();
    for (const Individual* voice : sounding_) states.push_back(voice->state(habitat));
}

}  // namespace conchordal
