#include "life/body.hpp"

#include "life/additive_body.hpp"

namespace conchordal {

std::unique_ptr<Body> make_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators) {
    return std::make_unique<AdditiveBody>(settings, rate, oscillators);
}

}  // namespace conchordal
