#include <string>

#include "effects/effect.hpp"
#include "settings/formats/descriptor.hpp"
#include "support/catch.hpp"

namespace conchordal {
namespace {

using test::contains;

Value effect_as_read(const std::string& toml) {
    EffectSettings effect;
    parameters_of(effect).read(parse_descriptor(toml, "effect.toml"));
    return parameters_of(effect).dump();
}

TEST_CASE("the keys of an effect imply its type") {
    const auto type_of = [](const std::string& toml) { return effect_as_read(toml).find("type")->text(); };
    CHECK(type_of("mix = 0.2\nfeedback = 0.1") == "reverb");
    CHECK(type_of("mix = 0.2\ntaps = 2") == "delay");
    CHECK(type_of("spread = 0.2") == "ensemble");
    CHECK(type_of("spread = 0.2\nmix = 1") == "resonator");
    CHECK(type_of("bank = 'bell.json'") == "resonator");
    CHECK(type_of("mix = 1\ngain = 3") == "resonator");
    CHECK(type_of("low_cut = 80") == "eq");
    CHECK(type_of("ratio = 4\nmakeup = 2") == "compressor");
    CHECK(type_of("drive = 12\nmix = 0.5") == "drive");
    CHECK(type_of("type = 'delay'\nmix = 0.2") == "delay");
    CHECK_THROWS_WITH(type_of("taps = 2\ndamping = 0"), contains("taps = 2: this type of effect takes"));
}

TEST_CASE("an effect has the defaults of its type and no other keys") {
    const Value delay = effect_as_read("type = 'delay'");
    CHECK(delay.find("mix")->number() == 0.3);
    CHECK(delay.find("damping") == nullptr);
    const Value resonator = effect_as_read("type = 'resonator'");
    CHECK(resonator.find("mix")->number() == 0.5);
    CHECK(resonator.find("spread")->number() == 0);
    CHECK(resonator.find("bank")->find("primes")->number() == 3);
}

}  // namespace
}  // namespace conchordal
