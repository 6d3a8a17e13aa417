#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "life/population.hpp"
#include "piece/scenario.hpp"
#include "settings/ramps.hpp"

namespace conchordal {

/// The settings of the whole ecosystem as they stand now.
struct Conditions {
    Physics physics;
    Feel rhythm;
    Mix mix;
    Directions direction;
    std::array<double, 3> listener{};
};

/// Carries out a scenario's `[[set]]` and `[[release]]` entries as their times come.
class Timeline {
public:
    Timeline(const Scenario& scenario, Population& population);

    /// Brings everything up to the habitat's present tick.
    void advance(Habitat& habitat) noexcept;

    /// Begins a change that the scenario does not have. It must outlive the use of its curve and its scale.
    void begin(const Change& change, Habitat& habitat) noexcept;

    [[nodiscard]] const Conditions& conditions() const noexcept { return conditions_; }
    /// For a performer. These end any ramp of the same setting.
    void set_mirror_weight(double weight) noexcept {
        ramps_.start(conditions_.physics.mirror_weight, weight, 0, 0);
    }
    void set_vitality(double vitality) noexcept { ramps_.start(conditions_.rhythm.vitality, vitality, 0, 0); }
    void set_bpm(double bpm) noexcept { ramps_.start(conditions_.direction.bpm, bpm, 0, 0); }
    void set_tension_shift(double shift) noexcept { conditions_.direction.tension_shift = shift; }

private:
    void direct(const Change& change, const Habitat& habitat) noexcept;

    void begin(const Change& change, Group& group, Habitat& habitat) noexcept;
    void release(const Release& release, Habitat& habitat) noexcept;

    Population& population_;
    std::vector<Cents> scale_;     // the scenario's first, to which the direction points
    std::vector<double> tension_;  // the same
    Conditions conditions_;
    Ramps ramps_;
    std::vector<Change> changes_;  // in order of time
    std::vector<Release> releases_;
    std::size_t next_change_ = 0;
    std::size_t next_release_ = 0;
    std::map<std::string, std::vector<Group*>> tagged_;  // "" holds every group
    std::vector<Group*> changing_;
};

}  // namespace conchordal
