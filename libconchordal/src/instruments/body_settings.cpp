#include "instruments/body_settings.hpp"

#include <algorithm>
#include <array>

#include "core/error.hpp"

namespace conchordal {
namespace {

constexpr std::array kBodyTypes =
    std::apply([](const auto&... row) { return std::array{row.type...}; }, kBodyRows);

/// Calls `visit(type, own)` for each type of body and its own settings.
template <class Visit>
void for_each_type(BodySettings& body, const Visit& visit) {
    std::size_t type = 0;
    std::apply([&](auto&... own) { (visit(type++, own), ...); }, body.by_type);
}

template <class Own>
void declare_own(ParameterTable& table, Own& own) {
    if constexpr (!std::is_empty_v<Own>) declare(table, own);
}

void settle_body(BodySettings& body) {
    const BodyType& chosen = kBodyTypes[body.type];
    if (body.partials > chosen.most_partials) {
        fail("partials = {}: expected 1 to {}, unless the body is modal", body.partials,
             chosen.most_partials);
    }
    if (!body.partials_given) body.partials = chosen.usual_partials;
    for_each_type(body, [&body](std::size_t type, auto& own) {
        if constexpr (requires { settle(own); }) {
            if (type == body.type) settle(own);
        }
    });
}

std::vector<std::string_view> split_at_spaces(std::string_view text) {
    std::vector<std::string_view> words;
    while (!text.empty()) {
        words.push_back(text.substr(0, text.find(' ')));
        text.remove_prefix(std::min(text.size(), words.back().size() + 1));
    }
    return words;
}

}  // namespace

std::string_view BodySettings::type_name() const noexcept {
    return kBodyTypes[type].name;
}

int BodySettings::partials_in_use() const noexcept {
    return kBodyTypes[type].shared_keys.find("partials") != std::string_view::npos
               ? partials * kBodyTypes[type].layers
               : 1;
}

void declare(ParameterTable& table, BodySettings& body) {
    std::apply(
        [&](const auto&... type) { table.choice("type", body.type, {type.name...}, "what makes the sound"); },
        kBodyTypes);
    Parameter& partials = table.add(
        "partials", body.partials, {1, kMaxModes},
        "how many partials, at most 128 unless modal; 64 for spiral, and the 64 strongest for modal");
    partials.store = [&body, store = partials.store](const Value& value) {
        store(value);
        body.partials_given = true;
    };
    table.choice("mode", body.mode, {"harmonic", "metallic"},
                 "harmonic: whole multiples of the pitch, or the modes of a free bar");
    table.add("brightness", body.timbre.brightness, {0, 1},
              "strength of the upper partials; at 0.5 partial k has 1/k of the amplitude, at 1 all of it");
    table.add("stiffness", body.timbre.stiffness, {0, 1},
              "stretches the partials, as in a stiff string; a piano has about 0.0004");
    table
        .add("damping", body.timbre.damping, {0, 1000},
             "after each onset partial k dies away at k - 1 times this rate")
        .with_unit("1/s");
    for_each_type(body, [&table](std::size_t /*type*/, auto& own) { declare_own(table, own); });
    declare(table, body.voicing);
    table.check([&body] { settle_body(body); });
}

std::vector<BodyKeys> body_keys() {
    std::vector<BodyKeys> keys;
    BodySettings body;
    for_each_type(body, [&keys](std::size_t type, auto& own) {
        ParameterTable table;
        declare_own(table, own);
        keys.push_back({kBodyTypes[type].name, split_at_spaces(kBodyTypes[type].shared_keys), table.keys()});
    });
    return keys;
}

std::unique_ptr<Body> make_body(const BodySettings& settings, Hz rate, OscillatorBank& oscillators) {
    return kBodyTypes[settings.type].make(settings, rate, oscillators);
}

}  // namespace conchordal
