#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "dsp/network/layer.hpp"
#include "dsp/simd.hpp"

namespace conchordal {

/// The bytes of libconchordal/weights/NETWORK.weights, which the build compiles in; empty if there is none.
std::span<const std::uint8_t> stored_weights(std::string_view network) noexcept;

/// The matrices of a trained network, as scripts/training/weight_file.py writes them.
///
/// A file is the text "ccweights1" and then one record for each matrix, with the low byte of each number
/// first: the length of its name (1 byte), the name, its rows and its columns (2 bytes each), the bytes in
/// a value (1 byte, which is 1 or 2), a step (a float of 4 bytes), and its values row by row, as signed
/// multiples of the step. A layer NAME has a row for each input, and NAME.bias has one row.
class Weights {
public:
    struct Matrix {
        std::size_t rows = 0;
        std::size_t columns = 0;
        AlignedVector<float> values;
    };

    /// Throws if the file is damaged.
    explicit Weights(std::span<const std::uint8_t> file);

    /// Throws if there is none of that name.
    [[nodiscard]] const Matrix& matrix(std::string_view name) const;
    /// It points into these weights. Throws unless it has that shape.
    [[nodiscard]] Layer layer(std::string_view name, std::size_t inputs, std::size_t outputs,
                              Activation activation = Activation::rectified) const;

private:
    std::map<std::string, Matrix, std::less<>> matrices_;
};

}  // namespace conchordal
