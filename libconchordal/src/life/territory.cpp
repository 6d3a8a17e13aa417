#include "life/territory.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/fixed_vector.hpp"
#include "dsp/vector_math.hpp"

namespace conchordal {
namespace {

/// The landscapes take turns, and each is made anew after so many hops. A voice tastes no more often.
constexpr TickCount kHopsPerHearing = 4;
/// A landscape has forgotten where it stood before after so many hops.
constexpr std::int64_t kHopsToSettle = 28;
/// A voice counts this long before its birth, so that a landscape is ready for it.
constexpr Seconds kNotice{1};
/// The pull of a roaming voice on its cluster. The landscape stays with a drone while a flock comes and goes.
constexpr double kRoamerWeight = 1e-3;
constexpr std::size_t kHopsPerChoice = 48;

/// Evenly over a level disc, as a sunflower sets its seeds.
Position scatter_of(std::size_t member, int count) {
    if (count < 2) return {};
    const double radius = std::sqrt((static_cast<double>(member) + 0.5) / count);
    const double angle = kTau * static_cast<double>(member) * (2 - std::numbers::phi) + kPi / 2;
    return {radius * std::cos(angle), radius * std::sin(angle), 0};
}

bool roams(const Spawn& spawn) {
    return spawn.voice.roam > 0 && spawn.role == Role::none;
}

/// A landscape stands for all of its cluster, within which the voices are about equally near.
float gain_in(const Clusters::Cluster& cluster, Position position) {
    const double near = std::max(kNearMetres, cluster.radius_metres);
    return static_cast<float>(near / std::sqrt(near * near + squared_distance(position, cluster.centre)));
}

}  // namespace

Territory::Site::Site(const Habitat& habitat, const Physics& physics)
    : landscape(habitat.space, habitat.rate,
                to_seconds(kHopsPerHearing * habitat.ticks_per_hop * FrameCount{kTickFrames}, habitat.rate)),
      frame(habitat.space),
      sound(static_cast<std::size_t>(kHopsPerHearing * habitat.ticks_per_hop) * kTickFrames),
      niche(habitat.space) {
    frame.physics = physics;
    niche.frame = &frame;
}

Territory::Territory(Population& population, const Habitat& habitat, const Physics& physics) {
    for (const Group& group : population.groups()) {
        const Spawn& spawn = group.settings;
        if (!spawn.is_placed()) continue;
        for (Individual& voice : population.voices_of(group)) {
            const std::size_t member = voice.member();
            residents_.push_back({&voice, &group.taps[member], scatter_of(member, spawn.count),
                                  habitat.ticks(spawn.at + spawn.every * static_cast<double>(member))});
        }
    }
    members_.resize(residents_.size());
    while (sites_.size() < std::min(Clusters::kMost, residents_.size()))
        sites_.emplace_back(habitat, physics);
}

bool Territory::is_ready(std::size_t cluster) const noexcept {
    return cluster != Clusters::kNone && clusters_[cluster].is_open &&
           clusters_[cluster].age >= kHopsToSettle;
}

void Territory::advance(Habitat& habitat, Position listener) noexcept {
    if (habitat.now % habitat.ticks_per_hop != 0) return;
    locate(habitat);
    // At the start there is nothing to forget, so the clusters may come of age at once.
    const std::int64_t rounds = habitat.now == 0 ? 3 * kHopsToSettle : 1;
    for (std::int64_t round = 0; round < rounds; ++round)
        clusters_.update(members_, habitat.now == 0 ? 0 : 2 * kHopsToSettle);

    const auto hop = static_cast<std::size_t>(habitat.now / habitat.ticks_per_hop);
    for (std::size_t i = 0; i < residents_.size(); ++i) {
        if (members_[i].weight == 0) continue;
        Resident& resident = residents_[i];
        settle(resident, members_[i].cluster, listener);
        if (roams(resident.voice->group().settings) && resident.voice->is_alive())
            roam(resident, (hop + i) % kHopsPerChoice == 0, habitat);
    }
}

void Territory::locate(const Habitat& habitat) noexcept {
    const TickCount notice = habitat.ticks(kNotice);
    for (std::size_t i = 0; i < residents_.size(); ++i) {
        const Resident& resident = residents_[i];
        const Group& group = resident.voice->group();
        const Spawn& spawn = group.settings;
        const bool is_to_come = !group.released && habitat.now + notice >= resident.birth &&
                                (habitat.now <= resident.birth || spawn.respawn != Spawn::Respawn::none);
        resident.tap->position =
            Position::of(spawn.position) + spawn.voice.spread * resident.scatter + resident.roaming.offset();
        members_[i].position = resident.tap->position;
        members_[i].weight = resident.voice->is_silent() && !is_to_come ? 0
                             : roams(spawn)                             ? kRoamerWeight
                                                                        : 1;
    }
}

void Territory::settle(Resident& resident, std::size_t cluster, Position listener) noexcept {
    const Position position = resident.tap->position;
    const std::size_t ready = is_ready(cluster) ? cluster : clusters_.nearest(position, kHopsToSettle);
    if (const std::size_t site = ready != Clusters::kNone ? ready : cluster; site != Clusters::kNone)
        resident.site = site;

    resident.gains = {};
    for (std::size_t i = 0; i < sites_.size(); ++i) {
        if (clusters_[i].is_open) resident.gains[i] = gain_in(clusters_[i], position);
    }
    resident.gains[Clusters::kMost + (resident.voice->group().leads ? 0 : 1)] =
        static_cast<float>(direct_gain(metres_between(position, listener)));
    resident.voice->live_in(sites_[resident.site].niche, resident.gains[resident.site]);
}

void Territory::roam(Resident& resident, bool chooses, Habitat& habitat) noexcept {
    const Position position = resident.tap->position;
    if (chooses) {
        Roaming::Tastes tastes;
        for (std::size_t i = 0; i < sites_.size(); ++i) {
            if (!is_ready(i)) continue;
            // A taste is relative to the deepest well, which is the shallower the more harmonies are mixed.
            const LandscapeFrame& frame = sites_[i].frame;
            tastes[i] =
                frame.deepest_well * resident.voice->taste_of(frame, resident.gains[i], habitat.senses);
        }
        resident.roaming.choose(tastes, clusters_, position, resident.site);
    }
    const Seconds hop = habitat.tick * static_cast<double>(habitat.ticks_per_hop);
    resident.roaming.walk(clusters_, position, resident.voice->group().settings.voice.roam * hop.value);
}

void Territory::gather(Buses& buses) noexcept {
    for (std::size_t i = 0; i < sites_.size(); ++i) {
        sums_[i] = buses.leaders;
        add_scaled(buses.followers, 1, sums_[i].data());
    }
    sums_[Clusters::kMost] = buses.leaders;
    sums_[Clusters::kMost + 1] = buses.followers;
    FixedVector<SharedTick, 32> batch;
    for (const Resident& resident : residents_) {
        const Tap& tap = *resident.tap;
        if (tap.sounds)
            batch.push_back({&tap.wave, {tap.gains.start.mono, tap.gains.end.mono}, &resident.gains});
        if (!batch.full()) continue;
        add_shared(batch, sums_);
        batch.clear();
    }
    add_shared(batch, sums_);
    buses.leaders = sums_[Clusters::kMost];
    buses.followers = sums_[Clusters::kMost + 1];
}

void Territory::hear(const Tick& input, const Habitat& habitat, const Physics& physics) noexcept {
    const TickCount period = kHopsPerHearing * habitat.ticks_per_hop;
    for (std::size_t i = 0; i < sites_.size(); ++i) {
        if (!clusters_[i].is_open) continue;
        Site& site = sites_[i];
        const TickCount tick = (habitat.now + static_cast<TickCount>(i) * habitat.ticks_per_hop) % period;
        float* const heard = &site.sound[static_cast<std::size_t>(tick) * kTickFrames];
        std::copy(input.begin(), input.end(), heard);
        add_scaled(sums_[i], 1, heard);
        if (tick + 1 == period) site.landscape.hear(site.sound, physics, site.frame);
    }
}

}  // namespace conchordal
