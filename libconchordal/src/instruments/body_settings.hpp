#pragma once

#include <string_view>
#include <tuple>
#include <vector>

#include "instruments/body_types.hpp"

namespace conchordal {

/// The keys that several types of body share, and beside them each type's own.
struct BodySettings {
    enum class Mode { harmonic, metallic };

    template <class... Rows>
    static std::tuple<typename Rows::Settings...> settings_of(const std::tuple<Rows...>&);

    std::size_t type = 0;  ///< An index into kBodyRows.
    int partials = 8;
    Mode mode = Mode::harmonic;
    Timbre timbre;
    Voicing voicing;
    decltype(settings_of(kBodyRows)) by_type;
    bool partials_given = false;  ///< If not, reading gives `partials` the default of the type.

    template <class Own>
    [[nodiscard]] Own& own() noexcept {
        return std::get<Own>(by_type);
    }
    template <class Own>
    [[nodiscard]] const Own& own() const noexcept {
        return std::get<Own>(by_type);
    }

    [[nodiscard]] std::string_view type_name() const noexcept;
    /// `partials` in all its layers, or 1 for a type that does not read it.
    [[nodiscard]] int partials_in_use() const noexcept;
};

void declare(ParameterTable& table, BodySettings& body);

/// The keys that one type of body reads.
struct BodyKeys {
    std::string_view type;
    std::vector<std::string_view> shared;
    std::vector<std::string_view> own;
};

/// In the order of kBodyRows.
std::vector<BodyKeys> body_keys();

}  // namespace conchordal
