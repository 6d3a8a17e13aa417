#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/random.hpp"

namespace conchordal {

/// A stream of its own for each purpose within each section, so that a change to one leaves the others.
inline Random stream_for(std::uint64_t seed, std::string_view section, std::string_view purpose,
                         int count = 0) noexcept {
    std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
    for (const std::string_view text : {section, std::string_view("."), purpose}) {
        for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001B3;
    }
    return Random(seed, hash + static_cast<std::uint64_t>(count));
}

inline bool happens(double probability, Random& random) noexcept {
    return random.uniform() < probability;
}

/// An index, with odds in proportion to its weight. It is 0 if all weights are.
inline std::size_t draw_index(std::span<const double> weights, Random& random) noexcept {
    double total = 0;
    for (const double weight : weights) total += weight;
    double left = total * random.uniform();
    std::size_t drawn = 0;
    for (std::size_t index = 0; index < weights.size() && left >= 0; ++index) {
        if (weights[index] > 0) drawn = index;
        left -= weights[index];
    }
    return drawn;
}

/// One of `items`, by its member `weight`.
template <class Item>
const Item& draw_item(std::span<const Item> items, Random& random) noexcept {
    double total = 0;
    for (const Item& item : items) total += item.weight;
    double left = total * random.uniform();
    for (const Item& item : items) {
        if ((left -= item.weight) < 0) return item;
    }
    return items.back();
}

}  // namespace conchordal
