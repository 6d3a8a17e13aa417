#pragma once

#include <algorithm>
#include <optional>

#include "core/random.hpp"
#include "core/units.hpp"

namespace conchordal {

class ParameterTable;

struct LifeSettings {
    enum class Type { endless, sustain, decay };

    Type type = Type::endless;
    double initial_energy = 1;
    Seconds half_life{0.5};
    double metabolism_rate = 0.3;
    double breath_gain = 0.35;
    double variation = 0.1;
    std::optional<Seconds> lifespan;
};

void declare(ParameterTable& table, LifeSettings& life);

/// A voice's energy, from 0 to 1. Its loudness follows it, and at 0 it dies.
class Metabolism {
public:
    void start(const LifeSettings& life, Random& random) noexcept;
    /// Sets the course of the energy until the next call.
    void feed(const LifeSettings& life, double consonance, Seconds tick) noexcept;
    void step() noexcept { energy_ = std::min(1.0, energy_ * retention_ + income_); }

    [[nodiscard]] double energy() const noexcept { return std::max(0.0, energy_); }
    [[nodiscard]] bool is_spent() const noexcept { return energy_ < kSpent; }

private:
    static constexpr double kSpent = 1e-3;  // 60 dB down

    double energy_ = 1;
    double appetite_ = 1;  // this individual's rate of living against its group's
    double retention_ = 1;
    double income_ = 0;
};

}  // namespace conchordal
