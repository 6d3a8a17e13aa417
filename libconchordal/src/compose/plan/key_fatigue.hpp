#pragma once

#include <algorithm>
#include <array>

#include "compose/harmony/scale.hpp"
#include "hearing/landscape/landscape_settings.hpp"

namespace conchordal {

/// Habituation to a key. A band that has heard one for too long moves to the related key that it has heard
/// least.
class KeyFatigue {
public:
    /// Forgets everything, as when the scenario gives a new key.
    void start(Key home, const ToneSystem& system) noexcept {
        const Scale scale(home, system);
        const bool minor = is_minor(home.mode);
        const bool has_relative = home.mode == Mode::major || home.mode == Mode::minor;
        const auto away = [&](Cents by, Mode mode) {
            return Key{home.home + Cents{std::round(by.value)}, mode};
        };
        keys_ = {home, away(scale.fifth(), home.mode), away(-scale.fifth(), home.mode),
                 has_relative ? away(minor ? scale.minor_third() : -scale.minor_third(),
                                     minor ? Mode::major : Mode::minor)
                              : home};
        heard_ = {};
        present_ = 0;
        stay_ = {};
    }

    /// The band has heard the tones of its key for this long.
    void hear(Seconds time) noexcept {
        heard_[present_] += time;
        stay_ += time;
    }

    /// The key of the next section. `liking` from 0 to 1 decides between keys that are equally fresh.
    [[nodiscard]] Key next(const Physics& physics, bool must_be_home, double liking) noexcept {
        const bool is_tired = physics.habituation_weight * stay_ > kPatience * physics.habituation_tau;
        std::size_t chosen = must_be_home ? 0 : present_;
        const auto first = static_cast<std::size_t>(liking * 3);
        for (std::size_t turn = 0; is_tired && !must_be_home && turn < keys_.size(); ++turn) {
            const std::size_t other = (1 + first + turn) % keys_.size();
            if (keys_[other] != keys_[present_] && (chosen == present_ || heard_[other] < heard_[chosen]))
                chosen = other;
        }
        if (chosen != present_) stay_ = {};
        return keys_[present_ = chosen];
    }

private:
    /// At a weight of 1, a key lasts so many of habituation's time constants.
    static constexpr double kPatience = 9;

    std::array<Key, 4> keys_;
    std::array<Seconds, 4> heard_{};
    std::size_t present_ = 0;
    Seconds stay_;
};

}  // namespace conchordal
