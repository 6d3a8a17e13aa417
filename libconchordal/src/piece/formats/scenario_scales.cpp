#include "piece/formats/scenario_scales.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "settings/formats/scala.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

constexpr Cents kShortestPeriod{10};
constexpr Cents kLongestPeriod{7200};

}  // namespace

void load_scale(ScaleFile& scale) {
    if (scale.path.empty()) return;
    const std::string name = display_name(scale.path);
    const std::vector<Cents> written = parse_scala(read_text_file(scale.path), name).degrees;
    const Cents period = written.back();
    if (period < kShortestPeriod || period > kLongestPeriod) {
        fail("{}: the tuning repeats at its last degree, {:g} cents: expected {:g} to {:g}", name,
             period.value, kShortestPeriod.value, kLongestPeriod.value);
    }
    scale.degrees.clear();
    for (const Cents degree : written) scale.degrees.push_back(degree - period * std::floor(degree / period));
    std::sort(scale.degrees.begin(), scale.degrees.end());
    scale.degrees.erase(std::unique(scale.degrees.begin(), scale.degrees.end()), scale.degrees.end());
    scale.degrees.push_back(period);
}

void load_scales(Scenario& scenario) {
    load_scale(scenario.harmony.scale);
    for (Change& change : scenario.changes) load_scale(change.harmony.key.scale);
}

}  // namespace conchordal
