#pragma once

namespace conchordal {

class ParameterTable;

/// The part of a body's sound that is inherited, with mutation, from parent to child.
struct Timbre {
    double brightness = 0.5;
    double stiffness = 0;
    double damping = 0;

    friend bool operator==(const Timbre&, const Timbre&) = default;
};

struct BodySettings {
    enum class Type { sine, harmonic };
    enum class Mode { harmonic, metallic };

    Type type = Type::sine;
    int partials = 8;
    Mode mode = Mode::harmonic;
    Timbre timbre;
};

inline constexpr int kMaxPartials = 128;

void declare(ParameterTable& table, BodySettings& body);

}  // namespace conchordal
