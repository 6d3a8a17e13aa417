#include "dsp/network/weights.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr std::string_view kWeightsMagic = "ccweights1";

std::span<const std::uint8_t> take_bytes(std::span<const std::uint8_t>& file, std::size_t count) {
    if (count > file.size()) fail("the weights of a network are cut short");
    return std::exchange(file, file.subspan(count)).first(count);
}

std::uint32_t take_number(std::span<const std::uint8_t>& file, std::size_t width) {
    std::uint32_t number = 0;
    const std::span<const std::uint8_t> bytes = take_bytes(file, width);
    for (std::size_t i = 0; i < width; ++i) number |= std::uint32_t{bytes[i]} << (8 * i);
    return number;
}

Weights::Matrix take_matrix(std::span<const std::uint8_t>& file) {
    Weights::Matrix matrix;
    matrix.rows = take_number(file, 2);
    matrix.columns = take_number(file, 2);
    const std::size_t width = take_number(file, 1);
    if (width != 1 && width != 2) fail("the weights of a network have {} bytes each: expected 1 or 2", width);
    const auto step = std::bit_cast<float>(take_number(file, 4));
    const std::span<const std::uint8_t> bytes = take_bytes(file, matrix.rows * matrix.columns * width);
    matrix.values.resize(matrix.rows * matrix.columns);
    for (std::size_t i = 0; i < matrix.values.size(); ++i) {
        matrix.values[i] = step * (width == 1 ? static_cast<float>(static_cast<std::int8_t>(bytes[i]))
                                              : static_cast<float>(static_cast<std::int16_t>(
                                                    bytes[2 * i] | bytes[2 * i + 1] << 8)));
    }
    return matrix;
}

}  // namespace

Weights::Weights(std::span<const std::uint8_t> file) {
    if (!std::ranges::equal(take_bytes(file, kWeightsMagic.size()), kWeightsMagic))
        fail("the weights of a network are in an unknown format");
    while (!file.empty()) {
        const std::size_t length = take_number(file, 1);
        const std::span<const std::uint8_t> name = take_bytes(file, length);
        matrices_[std::string(name.begin(), name.end())] = take_matrix(file);
    }
}

const Weights::Matrix& Weights::matrix(std::string_view name) const {
    const auto found = matrices_.find(name);
    if (found == matrices_.end()) fail("the weights of a network lack {}", name);
    return found->second;
}

Layer Weights::layer(std::string_view name, std::size_t inputs, std::size_t outputs,
                     Activation activation) const {
    const Matrix& weights = matrix(name);
    const Matrix& bias = matrix(fmt::format("{}.bias", name));
    if (weights.rows != inputs || weights.columns != outputs || bias.values.size() != outputs)
        fail("the layer {} is {} by {}: expected {} by {}", name, weights.rows, weights.columns, inputs,
             outputs);
    return {weights.values.data(), bias.values.data(), inputs, outputs, activation};
}

}  // namespace conchordal
