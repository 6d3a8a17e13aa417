#pragma once

#include <any>
#include <cstdint>
#include <memory>
#include <span>

#include "dsp/bus_format.hpp"
#include "effects/chain.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

/// In one chain.
inline constexpr std::size_t kMaxEffects = 64;

struct EffectType;  // a row of the table in effects/registry.cpp

/// One `[[effect]]` of a scenario or a group. It takes the keys of every type. Reading settles the type,
/// which the keys imply if it is not named, fills in that type's defaults and refuses the keys of the others.
struct EffectSettings {
    const EffectType* type = nullptr;
    Value written = Value::table();
    std::any settings;  ///< The type's own struct, once read.

    /// Null for an effect of another type.
    template <class Settings>
    [[nodiscard]] Settings* as() noexcept {
        return std::any_cast<Settings>(&settings);
    }
};

void declare(ParameterTable& table, EffectSettings& effect);

bool is_reverb(const EffectSettings& effect);

/// The effect must have been read, and the bank of a resonator loaded.
std::unique_ptr<Processor> make_effect(const EffectSettings& effect, Hz rate, std::uint64_t seed,
                                       const BusFormat& format = {});

/// The same for several, in their order. Each draws on a random stream of its own.
Chain make_effects(std::span<const EffectSettings> effects, Hz rate, std::uint64_t seed,
                   const BusFormat& format = {});

}  // namespace conchordal
