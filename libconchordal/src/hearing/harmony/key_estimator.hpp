#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "hearing/harmony/key_profiles.hpp"
#include "music/key.hpp"

namespace conchordal {

/// A stretch of time in one key.
struct KeySpan {
    Seconds start;
    Seconds end;
    Key key;
};

/// Of the span that holds `time`, or is nearest to it. C major if there is none.
Key key_at(std::span<const KeySpan> spans, Seconds time) noexcept;

struct KeyFindings {
    Key key;  ///< That which lasts longest.
    Key second_key;
    double confidence = 0;       ///< From 0 to 1: the first's share of the evidence for all 24 keys.
    std::vector<KeySpan> spans;  ///< Without gaps.
};

/// Finds the keys of a recording, major or minor, and where they change. Their homes lie on the piano's
/// keys from middle C up. Its memory does not grow: a long recording is kept in longer blocks.
class KeyEstimator {
public:
    KeyEstimator();

    /// Adds what sounded around `time`. Times may come in any order.
    void add(Seconds time, const PitchClassTally& tally) noexcept;

    /// From 0 to `end`. Nothing until a note has sounded.
    [[nodiscard]] std::optional<KeyFindings> find(Seconds end) const;
    /// Of the last half minute, for a display that cannot wait.
    [[nodiscard]] std::optional<Key> recent() const noexcept;

    /// All that was added.
    [[nodiscard]] PitchClassTally total() const noexcept;

private:
    /// The first block of each stretch that one key fits, and then the number of blocks.
    [[nodiscard]] std::vector<std::size_t> changes() const;

    std::vector<PitchClassTally> blocks_;
    Seconds block_length_{0.25};
};

}  // namespace conchordal
