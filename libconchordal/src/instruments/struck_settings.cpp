#include <functional>

#include "core/error.hpp"
#include "instruments/body_types.hpp"
#include "instruments/struck_body.hpp"
#include "settings/parameters.hpp"

namespace conchordal {

void declare(ParameterTable& table, Strike& strike) {
    declare(table, static_cast<Register&>(strike));
    table.add("pitch", strike.pitch, {8, 24000},
              "makes it a drum, which sounds at this pitch for any note that is nearest to its freq");
    table.numbers("ratios", strike.ratios, {0, kMaxPartials}, {0.05, 1000},
                  "of the partials to the pitch, ascending; if empty, the whole numbers");
    table
        .numbers(
            "phases", strike.phases, {0, kMaxPartials}, {0, 1},
            "where each partial's sine starts, for those fitted to a recording; if empty, they are mixed")
        .with_unit("cycles");
    table.add("stretch", strike.stretch, {0, 1}, "the stiffness at this pitch");
    table.add("position", strike.position, {0, 0.5},
              "where along a string it is struck; partials with a node there are weak");
    table
        .numbers("decays", strike.decays, {0, kMaxPartials}, {0.005, 600},
                 "the time that each partial takes to fall 60 dB; the last serves the rest, and none means 3")
        .with_unit("s");
    table
        .pair("losses", strike.losses, {0, 1000},
              "further decay at 1 kHz: a part that grows with frequency, and one with its square")
        .with_unit("dB/s");
    table.add("aftersound", strike.aftersound, {0, 0.5},
              "the share of each partial in a second, slower mode");
    table.add("aftersound_ring", strike.aftersound_ring, {1, 50}, "how many times longer that mode rings");
    table.add("beat", strike.beat, {0, 100}, "about how far it lies from the first, so that the two beat");
    table.add("rise", strike.rise, {0.0005, 1}, "the time that the partials take to start");
    table.add("bend", strike.bend, {-2400, 2400}, "how sharp the note starts at an accent of 1");
    table.add("bend_time", strike.bend_time, {0.002, 10}, "the time constant in which it settles");
    table.list("noise", strike.noise, kMaxNoiseBands,
               "a burst of noise; a note has those of the nearest strike");
    table.add("chokes", strike.chokes,
              "it stops the voice's earlier notes, as a closed hat does an open one");
    table.check([&strike] {
        if (std::ranges::adjacent_find(strike.ratios, std::greater()) != strike.ratios.end())
            fail("ratios: expected them in ascending order");
        for (const auto& [key, list] :
             {std::pair{"levels", &strike.levels}, {"decays", &strike.decays}, {"phases", &strike.phases}}) {
            if (strike.ratios.empty() || list->size() <= strike.ratios.size()) continue;
            fail("{}: {} numbers: expected at most {}, as ratios has", key, list->size(),
                 strike.ratios.size());
        }
        for (const NoiseBand& band : strike.noise) {
            if (!band.decay) fail("noise: expected a decay in each band, since a strike dies away");
        }
    });
}

void declare(ParameterTable& table, Knock& knock) {
    table.add("freq", knock.freq, {20, 20000}, "where it rings, whatever the note");
    table.add("level", knock.level, {-120, 20}, "its power against that of the partials");
    table.add("decay", knock.decay, {0.005, 60}, "the time that it takes to fall 60 dB");
}

void declare(ParameterTable& table, StruckBodySettings& struck) {
    constexpr std::size_t kMaxKnocks = 32;
    table.list("strike", struck.strikes, kMaxRegisters, "struck: the sound at one pitch, or one drum");
    table.list("knock", struck.knocks, kMaxKnocks,
               "struck: a resonance of the box, which each strike sets ringing");
    table.add("overlap", struck.overlap, {1, 8}, "struck: how many of a voice's notes may ring at once");
    table.add("damper", struck.damper, {0, 60},
              "struck: the time in which a role's note falls 60 dB once its length is over; 0 lets it ring");
    table.add("damps_last", struck.damps_last,
              "struck: the damper also falls when a role's next note follows with no gap");
    table.add("coupling", struck.coupling, {0, 1},
              "struck: how much sooner a partial dies where the ripple makes it strong");
    table.add("tremolo", struck.tremolo, {0, 1}, "struck: the depth of a vibraphone's pulsing");
    table.add("tremolo_rate", struck.tremolo_rate, {0.1, 20}, "struck: how fast it pulses");
}

void settle(StruckBodySettings& struck) {
    settle_registers(struck.strikes);
}

}  // namespace conchordal
