#include "compose/plan/form.hpp"

#include "compose/composing.hpp"
#include "compose/plan/key_fatigue.hpp"
#include "compose/plan/tempo_plan.hpp"
#include "support/catch.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

std::vector<SectionPlan> plan_piece(FormPlanner form, int bars, std::optional<int> hit = {}) {
    std::vector<SectionPlan> plans;
    for (int done = 0; plans.empty() || !plans.back().is_last; done += plans.back().bars) {
        FormPlanner::Outlook outlook;
        outlook.bars_left = bars - done;
        if (hit && *hit > done) outlook.bars_to_hit = *hit - done;
        plans.push_back(form.next(outlook));
    }
    return plans;
}

}  // namespace

TEST_CASE("sections fill any number of bars exactly, and only the last ends for good") {
    for (int bars = 1; bars <= 100; ++bars) {
        CAPTURE(bars);
        const std::vector<SectionPlan> plans =
            plan_piece({default_style(), static_cast<std::uint64_t>(bars), {}, false}, bars);
        int sum = 0;
        for (const SectionPlan& plan : plans) {
            sum += plan.bars;
            CHECK((plan.cadence == Cadence::final) == (&plan == &plans.back()));
        }
        CHECK(sum == bars);
    }
}

TEST_CASE("a hit begins a section") {
    for (int hit = 1; hit < 40; ++hit) {
        int done = 0;
        for (const SectionPlan& plan : plan_piece({default_style(), 1, {}, false}, 40, hit)) {
            if (done < hit) done += plan.bars;
        }
        CHECK(done == hit);
    }
}

TEST_CASE("written sections come first and whole, and more are grown only if there is time") {
    std::vector<Section> written(2);
    written[0].name = "theme";
    written[0].bars = 5;
    written[1].name = "chorus";
    written[1].bars = 7;
    CHECK(plan_piece({default_style(), 1, written, true}, 99).size() == 2);
    CHECK(plan_piece({default_style(), 1, written, false}, 13).size() == 2);
    const std::vector<SectionPlan> longer = plan_piece({default_style(), 1, written, false}, 60);
    REQUIRE(longer.size() > 4);
    CHECK(longer[0].bars == 5);
    for (const SectionPlan& plan : longer)
        CHECK((plan.written != nullptr) == (plan.name == "theme" || plan.name == "chorus"));
}

TEST_CASE("the tempo bends as little as it can to reach a hit") {
    const std::vector<Hit> hits{{Seconds{21}}};
    const TempoPlan::Place start{0, 0, Seconds{0}, Seconds{2.5}, 96, {}};
    // Eight bars take 20 s, and nine 22.5 s.
    const TempoPlan::Aim aim = TempoPlan({}, hits).aim(start).value_or(TempoPlan::Aim{});
    CHECK(aim.bars == 8);
    CHECK(aim.stretch == Approx(21.0 / 20));

    // Four bars of 2.5 s, then bars of 1.5 s: seven of those end at 20.5 s.
    std::vector<Section> sections(2);
    sections[0].bars = 4;
    sections[1].bars = 16;
    sections[1].bpm = 120;
    sections[1].metre = Metre{3, 4};
    const TempoPlan::Aim across = TempoPlan(sections, hits).aim(start).value_or(TempoPlan::Aim{});
    CHECK(across.bars == 11);
    CHECK(across.stretch == Approx(21 / 20.5));
}

TEST_CASE("a key is left only after it has been heard, and for a related one") {
    const Key home{kMiddleC, Mode::major};
    const Physics tiring{.habituation_weight = 4};
    KeyFatigue fatigue;
    fatigue.start(home, {});
    CHECK(fatigue.next(tiring, false, 0) == home);
    fatigue.hear(Seconds{20});
    CHECK(fatigue.next({}, false, 0) == home);
    CHECK(fatigue.next(tiring, false, 0) == Key{pitch_of_key(67), Mode::major});
    CHECK(fatigue.next(tiring, true, 0) == home);
}
