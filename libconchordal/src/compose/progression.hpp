#pragma once

#include <optional>

#include "compose/key.hpp"
#include "compose/phrase.hpp"

namespace conchordal::growth {

/// The bass leads: it chooses the roots of a phrase, and the other tones settle on them.
class BassLeader {
public:
    struct Wish {
        Model model;
        std::optional<Pitch> previous;  ///< The root before the phrase.
        bool starts_home = false;
        bool leaves_home = false;  ///< It starts anywhere else, for contrast.
        bool may_swerve = false;   ///< A question may end elsewhere than on the fifth of home.
        bool may_invert = false;   ///< The chord voices are enough to cover the root.
    };

    explicit BassLeader(Random whims) noexcept : whims_(whims) {}

    /// Fills in the changes of a phrase whose metre, bars, cadence and tension are set.
    void lead(Phrase& phrase, const Key& key, const Taste& taste, const Wish& wish, Random& random) noexcept;

private:
    Random whims_;                       // never advanced, so that they last for the whole piece
                                         // Both are in 24ths of the circle, from home.
    std::array<double, 24> boredom_{};   // with the roots of late
    std::array<double, 24> dwelling_{};  // the bars spent on each root; none may outdo home
};

}  // namespace conchordal::growth
