#include "life/body_settings.hpp"

#include "core/parameters.hpp"

namespace conchordal {

void declare(ParameterTable& table, BodySettings& body) {
    table.choice("type", body.type, {"sine", "harmonic"}, "what makes the sound");
    table.add("partials", body.partials, {1, kMaxPartials}, "harmonic: how many partials");
    table.choice("mode", body.mode, {"harmonic", "metallic"},
                 "harmonic: whole multiples of the pitch, or the modes of a free bar");
    table.add("brightness", body.timbre.brightness, {0, 1},
              "strength of the upper partials; at 0.5 partial k has 1/k of the amplitude, at 1 all of it");
    table.add("stiffness", body.timbre.stiffness, {0, 1},
              "stretches the partials, as in a stiff string; a piano has about 0.0004");
    table
        .add("damping", body.timbre.damping, {0, 1000},
             "after each onset partial k dies away at k - 1 times this rate")
        .with_unit("1/s");
}

}  // namespace conchordal
