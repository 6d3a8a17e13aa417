// Prints the JSON Schema of style files, for scripts/reference.

#include <cstdio>
#include <vector>

#include "common/reference.hpp"
#include "compose/formats/style_file.hpp"

int main() {
    using namespace conchordal;
    const Tool format{.name = "a style for cc-render", .summary = "", .format = kStyleFormat, .examples = {}};
    const std::vector<Option> options;
    Style style = read_style(kDefaultStyle);
    return std::fputs(json_schema({format, options, parameters_of(style)}).c_str(), stdout) < 0 ? 2 : 0;
}
