#include "piece/formats/recorded_instrument.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/body_settings.hpp"
#include "settings/parameters.hpp"

namespace conchordal {
namespace {

constexpr double kRecordedAmp = 0.07;
constexpr Seconds kRecordedDamper{0.4};
constexpr Seconds kRecordedRise{0.001};

double within(const ParameterTable& table, std::string_view key, double number) {
    const Range range = table.find(key)->range;
    return std::clamp(number, range.min, range.max);
}

}  // namespace

Value instrument_of_bank(std::span<const Resonance> bank, Hz root) {
    double strongest = 0;
    for (const Resonance& resonance : bank) strongest = std::max(strongest, std::abs(resonance.gain));
    const double full_accent = tilt_per_octave({}, {}, 1);
    Strike strike;
    const ParameterTable table = parameters_of(strike);
    strike.freq = Hz{within(table, "freq", root.value)};
    strike.rise = kRecordedRise;
    for (const Resonance& resonance : bank) {
        const double ratio = resonance.hz / root;
        if (resonance.gain == 0 || within(table, "ratios", ratio) != ratio) continue;
        const double level = to_decibels(std::abs(resonance.gain) / strongest).value -
                             full_accent * std::log2(std::max(ratio, 1.0));
        strike.ratios.push_back(ratio);
        strike.levels.push_back(within(table, "levels", level));
        strike.decays.push_back(within(table, "decays", kNepersIn60Db / resonance.decay));
        strike.phases.push_back(resonance.gain < 0 ? 0.5 : 0);
        if (strike.ratios.size() == kMaxPartials) break;
    }
    Value body = Value::table();
    body.set("type", "struck").set("partials", kMaxPartials).set("damper", kRecordedDamper.value);
    body.set("strike", Value::array({table.dump()}));
    return Value::table().set("amp", kRecordedAmp).set("body", std::move(body));
}

}  // namespace conchordal
