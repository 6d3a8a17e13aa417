#include "piece/band_timbres.hpp"

#include <algorithm>
#include <cmath>

#include "piece/audition.hpp"

namespace conchordal {
namespace {

/// Later changes of timbre leave the tuning as it is, so that a script with thousands starts in good time.
constexpr std::size_t kMostAuditions = 64;
constexpr double kInaudible = 1e-5;

/// `level` has no say, since it belongs to the mix.
double heard_amplitude(const Spawn& spawn) {
    return spawn.role == Role::drums ? 0
                                     : spawn.voice.amp * to_gain(spawn.voice.hearing_gain) *
                                           std::sqrt(spawn.count - spawn.spare_voices);
}

HeardTimbre timbre_of(const Spawn& spawn) {
    if (heard_amplitude(spawn) < kInaudible) return {};
    return audition(spawn.body, spawn.range.empty() ? frequency_of(kMiddleC)
                                                    : Hz{std::sqrt(spawn.range[0] * spawn.range[1])});
}

Intervals intervals_of(const std::vector<Spawn>& parts, const std::vector<HeardTimbre>& timbres,
                       Intonation tuning) {
    std::vector<WeightedTimbre> band;
    for (std::size_t part = 0; part < parts.size() && tuning == Intonation::heard; ++part) {
        if (!timbres[part].empty())
            band.push_back(
                {timbres[part], heard_amplitude(parts[part]) * (1.1 - parts[part].playing.enters)});
    }
    return find_intervals(band);
}

}  // namespace

std::vector<BandTimbres> audition_band(const Scenario& scenario) {
    std::vector<Spawn> parts;
    std::ranges::copy_if(scenario.spawns, std::back_inserter(parts),
                         [](const Spawn& spawn) { return spawn.role != Role::none; });
    BandTimbres sound;
    std::ranges::transform(parts, std::back_inserter(sound.timbres), timbre_of);
    sound.intervals = intervals_of(parts, sound.timbres, scenario.harmony.tuning);
    std::vector<BandTimbres> all{sound};

    std::vector<const Change*> changes;
    for (const Change& change : scenario.changes) {
        if (change.body.size() > 0) changes.push_back(&change);
    }
    std::ranges::stable_sort(changes, {}, [](const Change* change) { return change->at + change->over; });
    for (const Change* change : changes) {
        const auto is_changed = [change](const Spawn& spawn) {
            return spawn.tag == change->tag && spawn.at <= change->at;
        };
        if (all.size() == kMostAuditions || std::ranges::none_of(parts, is_changed)) continue;
        for (std::size_t part = 0; part < parts.size(); ++part) {
            if (!is_changed(parts[part])) continue;
            change->body.for_each(parts[part].body, [](double& field, double value) { field = value; });
            sound.timbres[part] = timbre_of(parts[part]);
        }
        sound.from = change->at + change->over;
        sound.intervals = intervals_of(parts, sound.timbres, scenario.harmony.tuning);
        all.push_back(sound);
    }
    return all;
}

}  // namespace conchordal
