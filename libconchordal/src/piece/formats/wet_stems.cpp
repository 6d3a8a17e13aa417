#include "piece/formats/wet_stems.hpp"

#include <filesystem>

#include "piece/mixer.hpp"
#include "settings/formats/descriptor.hpp"

namespace conchordal {

WetStems::WetStems(const std::string& folder, const RenderSettings& settings, bool loops)
    : format_(bus_format_of(settings.scenario)),
      files_(folder, settings),
      manifest_file_((std::filesystem::path(folder) / "manifest.json").string()),
      manifest_(settings, loops) {
    for (std::size_t stem = 0; stem < files_.size(); ++stem)
        manifest_.add_stem(files_.name(stem), files_.file(stem));
}

void WetStems::write(Block block) {
    for (std::size_t stem = 0; stem < files_.size(); ++stem) files_.write(stem, format_.bus(block, 1 + stem));
}

void WetStems::finish(FrameCount length) {
    files_.commit();
    manifest_file_.write(to_pretty_json(manifest_.describe(length)));
    manifest_file_.commit();
}

}  // namespace conchordal
