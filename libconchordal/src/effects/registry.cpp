// The table of effects. A new one needs a settings struct with its `declare`, a Processor that is
// built from those settings, the rate and perhaps a seed, and a row in kEffectTypes. It must be linear,
// unless it is built from the format of the buses in place of the seed, and so attends to them itself.
#include <algorithm>
#include <array>
#include <string>

#include "core/error.hpp"
#include "core/random.hpp"
#include "effects/compressor.hpp"
#include "effects/drive.hpp"
#include "effects/each_pair.hpp"
#include "effects/effect.hpp"
#include "effects/ensemble.hpp"
#include "effects/equaliser.hpp"
#include "effects/golden_delay.hpp"
#include "effects/room.hpp"
#include "resonance/resonator_effect.hpp"
#include "settings/value_text.hpp"

namespace conchordal {

struct EffectType {
    std::string_view name;
    /// Puts the defaults into `settings` if it is empty. The table points into it.
    ParameterTable (*table_of)(std::any& settings);
    std::unique_ptr<Processor> (*make)(const std::any& settings, Hz rate, std::uint64_t seed,
                                       const BusFormat& format);
};

namespace {

template <class Effect, class Settings>
std::unique_ptr<Processor> make_stereo(const Settings& settings, Hz rate,
                                       [[maybe_unused]] std::uint64_t seed) {
    if constexpr (std::is_constructible_v<Effect, const Settings&, Hz, std::uint64_t>) {
        return std::make_unique<Effect>(settings, rate, seed);
    } else {
        return std::make_unique<Effect>(settings, rate);
    }
}

template <class Settings, class Effect>
constexpr EffectType effect_type(std::string_view name) {
    const auto table_of = [](std::any& settings) {
        if (!settings.has_value()) settings.emplace<Settings>();
        return parameters_of(std::any_cast<Settings&>(settings));
    };
    const auto make = [](const std::any& settings, Hz rate, [[maybe_unused]] std::uint64_t seed,
                         const BusFormat& format) -> std::unique_ptr<Processor> {
        const auto& own = std::any_cast<const Settings&>(settings);
        if constexpr (std::is_constructible_v<Effect, const Settings&, Hz, const BusFormat&>) {
            return std::make_unique<Effect>(own, rate, format);
        } else {
            return std::make_unique<EachPair>(format, [&] { return make_stereo<Effect>(own, rate, seed); });
        }
    };
    return {name, table_of, make};
}

constexpr std::array kEffectTypes{
    effect_type<ResonatorEffectSettings, ResonatorEffect>("resonator"),
    effect_type<EnsembleSettings, Chorus>("ensemble"),
    effect_type<DelaySettings, GoldenDelay>("delay"),
    effect_type<ReverbSettings, Room>("reverb"),
    effect_type<EqualiserSettings, Equaliser>("eq"),
    effect_type<CompressorSettings, Compressor>("compressor"),
    effect_type<DriveSettings, Drive>("drive"),
};
constexpr std::string_view kDefaultEffect = "reverb";

const EffectType& effect_named(std::string_view name) {
    return *std::find_if(kEffectTypes.begin(), kEffectTypes.end(),
                         [name](const EffectType& type) { return type.name == name; });
}

std::vector<std::string_view> keys_of(const EffectType& type) {
    std::any settings;
    return type.table_of(settings).keys();
}

/// The first entry of `written` that is not among `keys`, or null.
const Value::Entry* stray_entry(const Value& written, const std::vector<std::string_view>& keys) {
    for (const Value::Entry& entry : written.entries()) {
        if (std::find(keys.begin(), keys.end(), entry.key) == keys.end()) return &entry;
    }
    return nullptr;
}

/// The default type if it takes all that was written, else the simplest that does.
const EffectType& implied_type(const Value& written) {
    const EffectType* simplest = &effect_named(kDefaultEffect);
    if (stray_entry(written, keys_of(*simplest)) == nullptr) return *simplest;
    std::size_t fewest = SIZE_MAX;
    for (const EffectType& type : kEffectTypes) {
        const std::vector<std::string_view> keys = keys_of(type);
        if (keys.size() >= fewest || stray_entry(written, keys) != nullptr) continue;
        fewest = keys.size();
        simplest = &type;
    }
    return *simplest;
}

void settle_effect(EffectSettings& effect) {
    if (effect.type == nullptr) effect.type = &implied_type(effect.written);
    effect.settings.reset();
    const ParameterTable own = effect.type->table_of(effect.settings);
    if (const Value::Entry* stray = stray_entry(effect.written, own.keys())) {
        fail("{} = {}: this type of effect takes {}", stray->key, quote(stray->value), either(own.keys()));
    }
    own.read(effect.written);
}

/// A key as all the types that take it declare it, with the widest of their ranges.
struct SharedKey {
    Parameter declared;  // bound to no field
    std::string help;
    const EffectType* first_owner = nullptr;
};

std::vector<SharedKey> gather_keys() {
    std::vector<SharedKey> keys;
    for (const EffectType& type : kEffectTypes) {
        std::any settings;
        const ParameterTable table = type.table_of(settings);
        for (const Parameter& own : table.parameters()) {
            auto key = std::find_if(keys.begin(), keys.end(),
                                    [&own](const SharedKey& known) { return known.declared.key == own.key; });
            if (key == keys.end()) key = keys.insert(key, {own, "", &type});
            Parameter& declared = key->declared;
            declared.field = nullptr;
            declared.store = nullptr;
            declared.load = nullptr;
            declared.range = {std::min(declared.range.min, own.range.min),
                              std::max(declared.range.max, own.range.max)};
            const Value standard = own.load();
            key->help +=
                fmt::format("{}{}{}: {}", key->help.empty() ? "" : ". ", type.name,
                            standard.is(Value::Type::null) ? "" : " (" + quote(standard) + ")", own.help);
        }
    }
    return keys;
}

void declare_type(ParameterTable& table, EffectSettings& effect) {
    Parameter& parameter = table.custom(
        "type", [&effect](const Value& name) { effect.type = &effect_named(name.text()); },
        [&effect] { return Value(effect.type != nullptr ? effect.type->name : kDefaultEffect); },
        "the kind of effect; without it, the simplest that takes the keys given, if a reverb does not");
    parameter.kind = Parameter::Kind::choice;
    for (const EffectType& type : kEffectTypes) parameter.choices.push_back(type.name);
}

void declare_key(ParameterTable& table, EffectSettings& effect, const SharedKey& key) {
    const std::string_view name = key.declared.key;
    Parameter& parameter = table.custom(name, {}, {}, {}) = key.declared;
    parameter.help = key.help;
    parameter.store = [&effect, name, owner = key.first_owner](const Value& value) {
        // A key that checks itself does so now, while the table can still say where it was written.
        std::any trial;
        owner->table_of(trial).find(name)->store(value);
        effect.written.set(name, value);
    };
    parameter.load = [&effect, name] {
        if (effect.type == nullptr) return Value{};
        const ParameterTable own = effect.type->table_of(effect.settings);
        const Parameter* found = own.find(name);
        return found != nullptr ? found->load() : Value{};
    };
}

}  // namespace

void declare(ParameterTable& table, EffectSettings& effect) {
    static const std::vector<SharedKey> keys = gather_keys();
    declare_type(table, effect);
    for (const SharedKey& key : keys) declare_key(table, effect, key);
    table.check([&effect] { settle_effect(effect); });
}

bool is_reverb(const EffectSettings& effect) {
    return effect.type == &effect_named("reverb");
}

std::unique_ptr<Processor> make_effect(const EffectSettings& effect, Hz rate, std::uint64_t seed,
                                       const BusFormat& format) {
    if (!effect.settings.has_value()) fail("the settings of an effect have not been read");
    return effect.type->make(effect.settings, rate, seed, format);
}

Chain make_effects(std::span<const EffectSettings> effects, Hz rate, std::uint64_t seed,
                   const BusFormat& format) {
    Chain chain;
    for (std::size_t place = 0; place < effects.size(); ++place)
        chain.add(make_effect(effects[place], rate, Random(seed, ~place).bits(), format));
    return chain;
}

}  // namespace conchordal
