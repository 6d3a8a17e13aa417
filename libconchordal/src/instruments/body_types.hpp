#pragma once

#include <string_view>
#include <tuple>

#include "instruments/additive_body.hpp"
#include "instruments/modal_body.hpp"
#include "instruments/sampled_body.hpp"
#include "instruments/spiral_body.hpp"
#include "instruments/struck_body.hpp"
#include "instruments/sustained_body.hpp"

namespace conchordal {

inline constexpr int kMaxPartials = 128;
inline constexpr int kMaxModes = 4096;  ///< The limit of `partials` in a modal body.

struct BodyType {
    std::string_view name;
    std::unique_ptr<Body> (*make)(const BodySettings&, Hz, OscillatorBank&);
    std::string_view shared_keys;  ///< Those of BodySettings itself that it reads, between spaces.
    int usual_partials;
    int most_partials = kMaxPartials;
    int layers = 1;  ///< About how many times over it holds its partials, for the limit on a scenario's size.
};

/// `Own` holds the keys that only this type reads, and any of them implies the type. It has a
/// `declare`, and may have a `settle(Own&)`, which is called after reading if the type is chosen.
template <class Own = std::tuple<>>
struct BodyRow {
    BodyType type;
    using Settings = Own;
};

/// Every type of body. The first is the default.
inline constexpr std::tuple kBodyRows{
    BodyRow<>{{"sine", make_additive_body, "", 8}},
    BodyRow<>{{"harmonic", make_additive_body, "partials mode brightness stiffness damping", 8}},
    BodyRow<ModalBodySettings>{
        {"modal", make_modal_body, "partials brightness stiffness damping", 64, kMaxModes}},
    BodyRow<SpiralBodySettings>{{"spiral", make_spiral_body, "partials brightness", 64}},
    BodyRow<StruckBodySettings>{{"struck", make_struck_body,
                                 "partials brightness stiffness damping formants ripple hardness noise_gain",
                                 48, kMaxPartials, 4}},
    BodyRow<SustainedBodySettings>{{"sustained", make_sustained_body,
                                    "partials brightness formants ripple hardness noise_gain", 48,
                                    kMaxPartials, 3}},
    BodyRow<SampledBodySettings>{{"sampled", make_sampled_body, "", 8}},
};

}  // namespace conchordal
