#include "compose/plan/form.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "compose/chance.hpp"

namespace conchordal {
namespace {

/// A shorter piece has no introduction.
constexpr int kLeastBarsForOpening = 14;
/// Fewer bars than these are added to the section before, and make none of their own.
constexpr int kShortestSection = 4;

const SectionKind kUnknownKind;

const FormOrder& draw_order(const Style& style, std::uint64_t seed) {
    Random random = stream_for(seed, style.name, "form");
    return draw_item<FormOrder>(style.forms, random);
}

}  // namespace

FormPlanner::FormPlanner(const Style& style, std::uint64_t seed, std::span<const Section> written,
                         bool is_all_written) noexcept
    : style_(style),
      seed_(seed),
      order_(draw_order(style, seed)),
      written_(written),
      is_all_written_(is_all_written),
      place_(written.empty() ? 0 : order_.opening.size()) {}

int FormPlanner::bars_of(const SectionKind& kind) const noexcept {
    return static_cast<int>(kind.bars[stream_for(seed_, kind.name, "bars").below(kind.bars.size())]);
}

const SectionKind& FormPlanner::in_order(std::size_t place) const noexcept {
    const std::size_t opening = order_.opening.size();
    return *style_.section(place < opening ? order_.opening[place]
                                           : order_.cycle[(place - opening) % order_.cycle.size()]);
}

int FormPlanner::opening_bars() const noexcept {
    int bars = 0;
    for (std::size_t place = 0; place < order_.opening.size(); ++place) bars += bars_of(in_order(place));
    return bars;
}

bool FormPlanner::fills(int bars) const noexcept {
    const int closing = bars_of(*style_.section(order_.closing.front()));
    const int coda = order_.closing.size() > 1 ? bars_of(*style_.section(order_.closing[1])) : 0;
    for (std::size_t place = 0; bars >= closing; ++place) {
        if (bars == closing || bars == closing + coda) return true;
        bars -= bars_of(in_order(place));
    }
    return false;
}

const SectionKind& FormPlanner::choose_kind(const Outlook& outlook) noexcept {
    const std::size_t opening = order_.opening.size();
    const bool is_short = outlook.bars_left && *outlook.bars_left < kLeastBarsForOpening + opening_bars() / 2;
    if (place_ == 0 && (is_short || !outlook.starts_low)) place_ = opening;
    const SectionKind* kind = &in_order(place_++);
    if (place_ <= opening + 1 && written_.empty()) return *kind;

    if (outlook.drawn_tension) {
        const auto cost = [&](const SectionKind& other) {
            return std::abs(other.tension - *outlook.drawn_tension) - (&other == kind ? 0.12 : 0) +
                   (other.name == last_.name && in_a_row_ >= 2 ? 1 : 0);
        };
        const SectionKind* best = kind;
        for (const std::string& name : order_.cycle) {
            if (cost(*style_.section(name)) < cost(*best)) best = style_.section(name);
        }
        kind = best;
    }
    if (!outlook.bars_left) return *kind;
    // A drawn curve ends where it will, so the first theme closes the piece.
    const SectionKind& closing =
        outlook.drawn_tension ? in_order(opening) : *style_.section(order_.closing.front());
    const int left = *outlook.bars_left;
    // The last free place goes to a contrast.
    const bool is_last_free = left < 2 * bars_of(*kind) + bars_of(closing) && !outlook.drawn_tension;
    for (std::size_t tried = 0; is_last_free && kind->name == last_.name && tried < order_.cycle.size();
         ++tried)
        kind = &in_order(place_++);
    const bool has_coda = order_.closing.size() > 1 && outlook.comes_to_rest;
    if (has_coda && last_.name == closing.name && left < std::min(bars_of(closing), 2 * kShortestSection))
        return *style_.section(order_.closing[1]);
    // One theme alone makes a poor piece, so a contrast leaves the closing section as little as a phrase.
    const bool needs_contrast =
        last_.name == closing.name && in_a_row_ + static_cast<int>(opening) > last_.number;
    const int kept = std::min(bars_of(closing), (needs_contrast ? 1 : 2) * kShortestSection);
    return left < bars_of(*kind) + kept ? closing : *kind;
}

SectionPlan FormPlanner::plan_for(std::string_view name, const Section* written) const noexcept {
    if (written == nullptr) {
        const auto named = std::ranges::find(written_, name, &Section::name);
        written = named == written_.end() ? nullptr : &*named;
    }
    const SectionKind* kind = style_.section(name);
    SectionPlan plan{name, written, kind != nullptr ? kind : &kUnknownKind};
    plan.number = last_.number + 1;
    plan.bars = written != nullptr ? written->bars.value_or(1) : bars_of(*plan.kind);
    plan.phrase_bars = written != nullptr ? written->phrase.value_or(kUnknownKind.phrase) : plan.kind->phrase;
    return plan;
}

void FormPlanner::fit_to_time(SectionPlan& plan, const Outlook& outlook) const noexcept {
    if (outlook.bars_left && *outlook.bars_left < plan.bars + kShortestSection)
        plan.bars = *outlook.bars_left;
    // A hit begins a section.
    if (outlook.bars_to_hit && *outlook.bars_to_hit < plan.bars + kShortestSection - 1)
        plan.bars = *outlook.bars_to_hit;
    plan.bars = std::max(plan.bars, 1);
}

Cadence FormPlanner::cadence_of(const SectionPlan& plan, std::string_view next,
                                const Outlook& outlook) const noexcept {
    if (plan.is_last) return outlook.comes_to_rest ? Cadence::final : Cadence::leading;
    if (outlook.bars_left && *outlook.bars_left == plan.bars + 1) return Cadence::leading;
    Random random = stream_for(seed_, plan.name, "cadence");
    const bool ends_home = happens(plan.kind->ends_home, random);
    const bool asks_first = happens(style_.character(seed_).answering, random);
    if (asks_first && next == plan.name && in_a_row_ % 2 == 1) return Cadence::open;
    return ends_home || (asks_first && in_a_row_ % 2 == 0) ? Cadence::closed : Cadence::open;
}

void FormPlanner::call_for(std::string_view name) noexcept {
    const auto listed = std::ranges::find(written_, name, &Section::name);
    called_ = listed == written_.end() ? name : std::string_view();
    if (listed != written_.end()) listed_ = static_cast<std::size_t>(listed - written_.begin());
    const auto in_cycle = std::ranges::find(order_.cycle, name);
    if (in_cycle != order_.cycle.end())
        place_ = order_.opening.size() + static_cast<std::size_t>(in_cycle - order_.cycle.begin()) + 1;
}

SectionPlan FormPlanner::next(const Outlook& outlook) noexcept {
    SectionPlan plan;
    if (const Section* listed = next_listed()) {
        plan = plan_for(listed->name, listed);
        plan.is_listed = true;
        const bool is_end_of_list = ++listed_ == written_.size();
        const bool leaves_no_room = outlook.bars_left && *outlook.bars_left - plan.bars < 2;
        plan.is_last = is_end_of_list && (is_all_written_ || leaves_no_room);
        if (is_end_of_list && !is_all_written_ && !outlook.bars_left) listed_ = 0;
    } else {
        plan = plan_for(
            called_.empty() ? std::string_view(choose_kind(outlook).name) : std::exchange(called_, {}),
            nullptr);
        fit_to_time(plan, outlook);
        plan.is_last = outlook.bars_left && *outlook.bars_left <= plan.bars;
    }
    in_a_row_ = plan.name == last_.name ? in_a_row_ + 1 : 1;
    const Section* listed = next_listed();
    plan.cadence = cadence_of(plan, listed != nullptr ? listed->name : in_order(place_).name, outlook);
    return last_ = plan;
}

}  // namespace conchordal
