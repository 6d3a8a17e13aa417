#pragma once

#include <string>
#include <string_view>

#include "support/sandbox.hpp"

namespace conchordal::test {

/// Voices that move, pulse, starve and are born again within two seconds.
inline constexpr std::string_view kColony = R"(duration = 2
[[scene]]
name = "dawn"
[[spawn]]
tag = "anchor"
freq = "C3"
commitment = 1
body = { type = "harmonic", partials = 4 }
[[spawn]]
tag = "swarm"
count = 6
every = 0.05
method = "uniform"
range = [200, 900]
amp = 0.04
spread = 1
respawn = "inherit"
brain = { type = "kuramoto", rate = 3 }
life = { type = "sustain", lifespan = 0.6 }
)";

/// One sine that stays where it is.
inline std::string drone(std::string_view note, std::string_view seconds = "600") {
    return "duration = " + std::string(seconds) + "\n[[spawn]]\ntag = \"drone\"\nfreq = \"" +
           std::string(note) + "\"\namp = 0.3\ncommitment = 1\n";
}

/// A sandbox with kColony as colony.toml, and a long A4 as drone.toml.
struct Studio : Sandbox {
    Studio() {
        write("colony.toml", kColony);
        write("drone.toml", drone("A4"));
    }
};

}  // namespace conchordal::test
