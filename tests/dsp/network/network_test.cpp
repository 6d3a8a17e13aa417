#include <algorithm>
#include <string_view>
#include <vector>

#include "conchordal/error.hpp"
#include "core/random.hpp"
#include "dsp/network/layer.hpp"
#include "dsp/network/weights.hpp"
#include "support/catch.hpp"
#include "support/simd_targets.hpp"

namespace conchordal::test {
namespace {

std::vector<float> random_values(std::size_t count, Random& random) {
    std::vector<float> values(count);
    for (float& value : values) value = static_cast<float>(random.normal());
    return values;
}

/// A layer "a" of two inputs and one output: weights of 2 bytes in steps of 0.5, and a bias of 1 in steps
/// of 2.
std::vector<std::uint8_t> small_file() {
    using namespace std::string_view_literals;
    const std::string_view bytes =
        "ccweights1"
        "\1a\2\0\1\0\2\0\0\0\x3f\x2c\x01\xff\xff"
        "\6a.bias\1\0\1\0\1\0\0\0\x40\xfd"sv;
    return {bytes.begin(), bytes.end()};
}

}  // namespace

TEST_CASE("a layer agrees with a plain sum in either layout, with the same bits on AVX2 and AVX-512") {
    const auto [by_channel, places, outputs] = GENERATE(table<bool, std::size_t, std::size_t>(
        {{false, 1, 16}, {false, 1, 48}, {false, 2, 64}, {false, 27, 32}, {true, 48, 2}, {true, 96, 19}}));
    const Activation activation = GENERATE(Activation::linear, Activation::rectified);
    constexpr std::size_t kDepth = 5;
    Random random(7);
    const std::size_t stride = by_channel ? places + 1 : kDepth + 2;
    const std::vector<float> weights = random_values(2 * kDepth * outputs, random);
    const std::vector<float> bias = random_values(outputs, random);
    const std::vector<float> added = random_values(places * outputs, random);
    const std::vector<float> values = random_values(stride * (places + kDepth) + 3, random);
    const std::array taps{values.data() + 3, values.data()};
    const Layer layer{weights.data(), bias.data(), 2 * kDepth, outputs, activation};

    std::vector<float> first;
    for_each_simd_target([&, by_channel = by_channel, places = places,
                          outputs = outputs](std::string_view target) {
        std::vector<float> results = added;
        (by_channel ? apply_by_channel : apply_by_place)(layer, {taps, places, stride}, results.data(),
                                                         results.data());
        double worst = 0;
        for (std::size_t at = 0; at < results.size(); ++at) {
            const std::size_t place = by_channel ? at % places : at / outputs;
            const std::size_t output = by_channel ? at / places : at % outputs;
            double sum = bias[output];
            for (std::size_t input = 0; input < layer.inputs; ++input) {
                const std::size_t within = input % kDepth;
                sum += weights[input * outputs + output] *
                       taps[input / kDepth][by_channel ? within * stride + place : place * stride + within];
            }
            if (activation == Activation::rectified) sum = std::max(sum, 0.0);
            worst = std::max(worst, std::abs(sum + added[at] - results[at]));
        }
        CHECK(worst < 1e-5);
        if (!is_reproducible(target)) return;
        if (first.empty()) first = results;
        CHECK(results == first);
    });
}

TEST_CASE("a file of weights gives its layers, and only in their own shape") {
    const Weights weights(small_file());
    const Layer layer = weights.layer("a", 2, 1);
    CHECK(layer.weights[0] == 150);
    CHECK(layer.weights[1] == -0.5F);
    CHECK(layer.bias[0] == -6);
    CHECK_THROWS_AS(weights.layer("a", 1, 2), Error);
    CHECK_THROWS_AS(weights.layer("b", 2, 1), Error);
}

TEST_CASE("a file of weights that is cut short gives no layer") {
    const std::vector<std::uint8_t> file = small_file();
    for (std::size_t size = 0; size < file.size(); ++size)
        CHECK_THROWS_AS(Weights(std::span(file).first(size)).layer("a", 2, 1), Error);
    CHECK_THROWS_AS(Weights(stored_weights("none")), Error);
}

}  // namespace conchordal::test
