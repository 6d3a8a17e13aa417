#pragma once

#include <string_view>

#include "dsp/simd.hpp"

namespace conchordal::test {

/// Calls `body(name)` once on each SIMD target that this processor has, best first.
template <class Body>
void for_each_simd_target(const Body& body) {
    for (const std::string_view limit : {"best", "avx2", "sse4", "scalar"}) {
        limit_simd(limit);
        if (limit == "best" || simd_target() == limit) body(simd_target());
    }
    limit_simd("best");
}

/// Targets with fused multiply-add, which must all give the same bits.
inline bool is_reproducible(std::string_view target) {
    return target == "avx512" || target == "avx2";
}

}  // namespace conchordal::test
