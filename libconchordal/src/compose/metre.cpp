#include "compose/metre.hpp"

#include <algorithm>

namespace conchordal::growth {

Slot Metre::middle() const noexcept {
    if (beats < 4) return 0;
    return kBeat * (beats % 3 == 0 ? 3 * ((beats / 3 + 1) / 2) : (beats + 1) / 2);
}

double Metre::weight(Slot slot) const noexcept {
    slot %= slots();
    if (slot == 0) return 1;
    if (slot == middle()) return 0.8;
    return slot % kBeat == 0 ? 0.6 : slot % kHalfBeat == 0 ? 0.35 : 0.1;
}

Cell grow_cell(const Metre& metre, int notes, double syncopation, bool calm, Random& random) noexcept {
    Cell cell;
    cell.push_back(0);
    const Slot last = calm ? std::max(metre.middle(), kBeat) : metre.slots() - 1;
    while (static_cast<int>(cell.size()) < notes && !cell.full()) {
        Slot chosen = 0;
        double best = -HUGE_VAL;
        for (std::size_t i = 0; i < cell.size(); ++i) {
            const Slot end = i + 1 < cell.size() ? cell[i + 1] : metre.slots();
            for (Slot slot = cell[i] + metre.finest; slot < end && slot <= last; slot += metre.finest) {
                const Slot before = slot - cell[i];
                const Slot after = end - slot;
                double score =
                    1.6 * metre.weight(slot) + 0.12 * std::log2(end - cell[i]) + 0.22 * chance(random);
                // Long and then short leads on to the next beat. Short and then long is a syncopation.
                if (before == 3 * after) score += 0.3;
                if (after > before && slot % kBeat != 0) score -= 0.9 - 1.1 * syncopation;
                if (slot % kHalfBeat != 0 && after > 1) score -= 2;
                if (score <= best) continue;
                best = score;
                chosen = slot;
            }
        }
        if (chosen == 0) break;
        cell.push_back(chosen);
        for (std::size_t i = cell.size() - 1; cell[i - 1] > cell[i]; --i) std::swap(cell[i - 1], cell[i]);
    }
    // A note on a beat may come half a beat early, and be held over it.
    for (std::size_t i = 1; i < cell.size(); ++i) {
        const bool has_room = cell[i] % kBeat == 0 && cell[i] - cell[i - 1] >= kBeat;
        if (has_room && random.uniform() < 0.7 * syncopation * syncopation) cell[i] -= kHalfBeat;
    }
    return cell;
}

Figure::Figure(const Metre& metre, const RoleSettings& settings, Random random) noexcept
    : slots_(metre.slots()) {
    std::array<double, kLongestBar> appeal{};
    for (Slot slot = 0; slot < slots_; ++slot) {
        double& value = appeal[static_cast<std::size_t>(slot)];
        const bool strong = metre.is_strong(slot);
        value = metre.weight(slot) - (strong ? 2 * settings.offbeat : 0) + 0.1 * random.uniform();
        const bool leads = slot % kBeat == kHalfBeat && metre.is_strong(slot + kHalfBeat);
        const double daring = settings.syncopation * random.uniform();
        if (slot % kBeat == kHalfBeat) value += (leads ? 1.2 : 0.6) * daring;
        if (slot == 0) value += 1 - settings.offbeat;
    }
    for (Slot slot = 0; slot < slots_; ++slot) {
        const double own = appeal[static_cast<std::size_t>(slot)];
        std::int16_t better = 0;
        for (Slot other = 0; other < slots_; other += metre.finest) {
            if (appeal[static_cast<std::size_t>(other)] > own) ++better;
        }
        rank_[static_cast<std::size_t>(slot)] = slot % metre.finest == 0 && own > 0 ? better : INT16_MAX;
    }
}

Slot Figure::gap_after(Slot slot, int notes) const noexcept {
    Slot next = slot + 1;
    while (next < slots_ && !sounds(next, notes)) ++next;
    return next - slot;
}

int Figure::count_before(Slot slot, int notes) const noexcept {
    int count = 0;
    for (Slot earlier = 0; earlier < slot; ++earlier) count += sounds(earlier, notes) ? 1 : 0;
    return count;
}

}  // namespace conchordal::growth
