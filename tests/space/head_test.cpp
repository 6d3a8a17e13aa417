#include "space/head.hpp"

#include <cmath>
#include <complex>
#include <vector>

#include "core/random.hpp"
#include "support/catch.hpp"

namespace conchordal {
namespace {

double gain_at(std::span<const float> filter, double cycles_per_frame) {
    std::complex<double> sum;
    for (std::size_t n = 0; n < filter.size(); ++n)
        sum += std::polar(1.0, -kTau * cycles_per_frame * static_cast<double>(n)) * double{filter[n]};
    return std::abs(sum);
}

TEST_CASE("a head keeps the delays and the level differences that were measured, at any rate") {
    constexpr Hz kMeasuredRate{44100};
    const Hz rate{GENERATE(8000.0, 48000.0, 192000.0)};
    // Each ear gets a click: 14 frames sooner and 4 dB louder from its own side, and the reverse from the
    // other.
    std::vector<EarResponses> measured(Head::kDirections);
    const auto lean = [](std::size_t direction, std::size_t ear) {
        return Head::direction(direction).y * (ear == 0 ? 1 : -1);
    };
    for (std::size_t direction = 0; direction < measured.size(); ++direction) {
        for (std::size_t ear = 0; ear < 2; ++ear) {
            const double frames = 40 - 14 * lean(direction, ear);
            measured[direction].impulses[ear].resize(128);
            measured[direction].impulses[ear][static_cast<std::size_t>(frames)] =
                static_cast<float>(to_gain(Decibels{4 * lean(direction, ear)}));
            measured[direction].delays[ear] = Seconds{(frames - std::floor(frames)) / kMeasuredRate.value};
        }
    }
    const Head head(measured, kMeasuredRate, rate);
    for (std::size_t direction = 0; direction < measured.size(); ++direction) {
        CAPTURE(rate.value, direction);
        const double side = lean(direction, 0);
        CHECK((head.delay(direction, 1) - head.delay(direction, 0)) / rate.value ==
              Approx(28 * side / kMeasuredRate.value).margin(2e-6));
        CHECK(to_decibels(gain_at(head.filter(direction, 0), 2000 / rate.value) /
                          gain_at(head.filter(direction, 1), 2000 / rate.value))
                  .value == Approx(8 * side).margin(0.2));
    }
}

TEST_CASE("any direction is a mean of the directions around it") {
    Random random(1);
    for (int i = 0; i < 500; ++i) {
        Position toward{random.normal(), random.normal(), random.normal()};
        toward = (1 / metres_between(toward, {})) * toward;
        Position sum;
        double weight = 0;
        for (const Head::Share& share : Head::shares_of(toward)) {
            sum = sum + share.weight * Head::direction(share.direction);
            weight += share.weight;
        }
        CHECK(weight == Approx(1));
        CHECK(dot(sum, toward) / metres_between(sum, {}) > std::cos(4.5 * kPi / 180));
    }
}

}  // namespace
}  // namespace conchordal
