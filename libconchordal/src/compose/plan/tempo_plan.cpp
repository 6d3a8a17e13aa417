#include "compose/plan/tempo_plan.hpp"

#include <algorithm>
#include <cmath>

namespace conchordal {
namespace {

/// Rounded, so that it is the same however the bars before `at` are divided into sections.
TempoPlan::Aim aim_at(Seconds at, int bars, Seconds time, Seconds unbent) {
    return {at, bars, std::round(1e9 * (time / unbent)) / 1e9};
}

}  // namespace

bool TempoPlan::is_hit(Seconds time) const noexcept {
    const auto hit = std::ranges::lower_bound(hits_, time - kOnTime, {}, &Hit::at);
    return hit != hits_.end() && hit->at < time + kOnTime;
}

std::optional<TempoPlan::Aim> TempoPlan::aim(const Place& place) const noexcept {
    const auto hit = std::ranges::lower_bound(hits_, place.time + kOnTime, {}, &Hit::at);
    const Section* section = place.section < sections_.size() ? &sections_[place.section] : nullptr;
    if (section == nullptr || !section->until || (hit != hits_.end() && hit->at < *section->until - kOnTime))
        return hit == hits_.end() ? std::nullopt : nearest_downbeat(place, hit->at);
    const Seconds left = *section->until - place.time;
    if (left < kOnTime) return std::nullopt;
    if (!section->bars) return nearest_downbeat(place, *section->until);
    const int bars = *section->bars - place.index;
    return aim_at(*section->until, bars, left, place.bar * bars);
}

std::optional<TempoPlan::Aim> TempoPlan::nearest_downbeat(const Place& place, Seconds at) const noexcept {
    const Seconds wanted = at - place.time;
    Seconds passed;
    int bars = 0;
    for (std::size_t number = place.section;; ++number) {
        const Section* section = number < sections_.size() ? &sections_[number] : nullptr;
        const bool is_present = number == place.section;
        // The end of that section is the nearer aim.
        if (section != nullptr && !is_present && section->until && *section->until < at + kOnTime)
            return std::nullopt;
        const Seconds bar = is_present           ? place.bar
                            : section == nullptr ? bar_time(place.bpm, place.metre)
                                                 : bar_time(section->bpm.value_or(place.bpm),
                                                            section->metre.value_or(place.metre));
        const double needed = (wanted - passed) / bar;
        if (section != nullptr && section->bars && !section->until) {
            const int room = *section->bars - (is_present ? place.index : 0);
            if (needed > room) {
                passed += bar * room;
                bars += room;
                continue;
            }
        }
        const int fewer = static_cast<int>(needed);
        const Seconds shorter = passed + bar * fewer;
        const int more = bars + fewer > 0 && wanted / shorter < (shorter + bar) / wanted ? fewer : fewer + 1;
        return aim_at(at, bars + more, wanted, passed + bar * more);
    }
}

}  // namespace conchordal
