#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "core/units.hpp"

struct soxr;

namespace conchordal {

/// Converts the rate of a stream of interleaved frames, with libsoxr. The output is aligned in time
/// with the input and does not depend on how the input is cut. Equal rates pass through untouched.
/// It may allocate, so it belongs beside an engine, not in one.
class Resampler {
public:
    Resampler(Hz from, Hz to, std::size_t channels);

    /// The frames that this input completes. The result is valid until the next call.
    std::span<const float> process(std::span<const float> input);
    /// The rest, after the last input.
    std::span<const float> finish();

    /// The length of the whole output for an input of this length.
    [[nodiscard]] FrameCount length_of(FrameCount input) const noexcept;

private:
    struct Deleter {
        void operator()(soxr* state) const noexcept;
    };

    std::span<const float> convert(const float* input, std::size_t frames);

    std::unique_ptr<soxr, Deleter> state_;
    double ratio_;
    std::size_t channels_;
    std::vector<float> output_;
    FrameCount frames_in_ = 0;
    FrameCount frames_out_ = 0;
};

}  // namespace conchordal
