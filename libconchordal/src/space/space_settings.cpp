#include "space/space_settings.hpp"

namespace conchordal {
namespace {

void declare_point(ParameterTable& table, std::string_view key, std::vector<double>& xyz,
                   std::string_view help) {
    table.numbers(key, xyz, {3, 3}, {-kFarthestMetres, kFarthestMetres}, help).with_unit("m");
}

}  // namespace

void declare(ParameterTable& table, SpaceSettings& space) {
    table.choice("output", space.output, {"stereo", "binaural", "ambix", "5.1"},
                 "for two loudspeakers, for headphones, first-order ambisonics (ACN, SN3D), or surround");
    table.path("sofa", space.sofa,
               "binaural: a SOFA file of head-related responses, in place of libmysofa's");
    declare_point(table, "listener", space.listener, "where the listener stands, facing along x");
}

void declare(ParameterTable& table, SpaceChange& change) {
    declare_point(table, "listener", change.listener, "where the listener goes");
}

void declare_position(ParameterTable& table, std::vector<double>& position) {
    declare_point(table, "position", position, "where the group is: x ahead, y to the left and z up");
}

}  // namespace conchordal
