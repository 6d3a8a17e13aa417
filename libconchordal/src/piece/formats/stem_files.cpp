#include "piece/formats/stem_files.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "core/error.hpp"
#include "dsp/interleave.hpp"
#include "piece/mixer.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

/// Each stem is an open file.
constexpr std::size_t kMaxStems = 256;

/// Outputs are put in place only when the whole run has succeeded, so only its end shows whether a new
/// folder was needed.
class NewFolders {
public:
    NewFolders() = default;
    NewFolders(const NewFolders&) = delete;
    NewFolders& operator=(const NewFolders&) = delete;
    ~NewFolders() {
        for (const std::filesystem::path& folder : innermost_first_) ::rmdir(folder.c_str());
    }

    void create(const std::string& folder) {
        std::error_code error;
        std::filesystem::path missing = std::filesystem::absolute(folder, error);
        for (; missing.has_relative_path() && !std::filesystem::exists(missing, error);
             missing = missing.parent_path())
            innermost_first_.push_back(missing);
        std::filesystem::create_directories(folder, error);
        if (error) fail("--stems {}: cannot create the folder: {}", folder, error.message());
    }

private:
    std::vector<std::filesystem::path> innermost_first_;
};

/// A tag may hold anything; its file must stay in the folder and be visible.
std::string stem_file_name(std::string tag) {
    for (char& c : tag) {
        if (c == '/' || c == '\\' || static_cast<unsigned char>(c) < ' ') c = '_';
    }
    if (tag.front() == '.') tag.front() = '_';
    return tag + ".wav";
}

}  // namespace

StemFiles::StemFiles(const std::string& folder, const RenderSettings& settings) {
    const std::vector<std::string> tags = settings.scenario.tags();
    if (tags.size() > kMaxStems) fail("--stems: {} tags: expected at most {}", tags.size(), kMaxStems);
    static NewFolders new_folders;
    new_folders.create(folder);

    std::map<std::string, std::string> owners;
    for (const std::string& name : stem_names(settings.scenario)) {
        const auto [owner, is_new] = owners.emplace(stem_file_name(name), name);
        if (!is_new && owner->second == name)
            fail("--stems: the tag {} has the name of the stem of --input; rename it", quote(name));
        if (!is_new) {
            fail("--stems: the tags {} and {} would share a file; rename one", quote(owner->second),
                 quote(name));
        }
        const auto place =
            static_cast<std::uint64_t>(std::find(tags.begin(), tags.end(), name) - tags.begin());
        const std::uint64_t dither_seed = static_cast<std::uint64_t>(settings.scenario.seed) + place + 1;
        stems_.push_back(
            {name, owner->first,
             std::make_unique<AudioWriter>((std::filesystem::path(folder) / owner->first).string(),
                                           settings.audio, std::nullopt, dither_seed)});
    }
}

void StemFiles::write(std::size_t stem, Block block) {
    interleave(block, interleaved_);
    stems_[stem].writer->write(interleaved_);
}

void StemFiles::commit() {
    for (const Stem& stem : stems_) stem.writer->commit();
}

}  // namespace conchordal
