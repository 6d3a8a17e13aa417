#include "piece/formats/stems.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "core/error.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

/// Each stem is an open file.
constexpr std::size_t kMaxStems = 256;

/// A tag may hold anything; its file must stay in the folder and be visible.
std::string file_name(std::string tag) {
    for (char& c : tag) {
        if (c == '/' || c == '\\' || static_cast<unsigned char>(c) < ' ') c = '_';
    }
    if (tag.front() == '.') tag.front() = '_';
    return tag + ".wav";
}

bool is_audible(const Scenario& scenario, const std::string& tag) {
    return std::any_of(scenario.spawns.begin(), scenario.spawns.end(),
                       [&tag](const Spawn& spawn) { return spawn.audible && spawn.tag == tag; });
}

}  // namespace

Stems::Stems(const std::string& folder, const RenderSettings& settings)
    : fade_(to_frames(settings.scenario.fade_out, settings.audio.rate())) {
    const std::vector<std::string> tags = settings.scenario.tags();
    if (tags.size() > kMaxStems) fail("--stems: {} tags: expected at most {}", tags.size(), kMaxStems);
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) fail("--stems {}: cannot create the folder: {}", folder, error.message());

    std::map<std::string, std::string> owners;
    for (const std::string& tag : tags) {
        Stem& stem = stems_.emplace_back();
        if (!is_audible(settings.scenario, tag)) continue;
        const auto [owner, is_new] = owners.emplace(file_name(tag), tag);
        if (!is_new) {
            fail("--stems: the tags {} and {} would share a file; rename one", quote(owner->second),
                 quote(tag));
        }
        stem.writer = std::make_unique<AudioWriter>(
            (std::filesystem::path(folder) / owner->first).string(), settings.audio, std::nullopt,
            static_cast<std::uint64_t>(settings.scenario.seed) + stems_.size());
    }
}

void Stems::on_stem(std::uint32_t tag, Block block) noexcept {
    if (tag == 0) held_ += static_cast<FrameCount>(block.frames());
    Stem& stem = stems_[tag];
    if (!stem.writer) return;
    stem.left.insert(stem.left.end(), block.left.begin(), block.left.end());
    stem.right.insert(stem.right.end(), block.right.begin(), block.right.end());
}

void Stems::flush() {
    constexpr FrameCount kBatch = 16384;  // also more than the engine ever runs ahead of the output
    if (held_ < fade_ + 2 * kBatch) return;
    for (Stem& stem : stems_) {
        if (!stem.writer) continue;
        stem.writer->write(Block{stem.left, stem.right}.slice(0, kBatch));
        stem.left.erase(stem.left.begin(), stem.left.begin() + kBatch);
        stem.right.erase(stem.right.begin(), stem.right.begin() + kBatch);
    }
    held_ -= kBatch;
    written_ += kBatch;
}

void Stems::finish(FrameCount length) {
    const FrameCount rest = std::max<FrameCount>(0, length - written_);
    for (Stem& stem : stems_) {
        if (!stem.writer) continue;
        stem.left.resize(static_cast<std::size_t>(rest));
        stem.right.resize(static_cast<std::size_t>(rest));
        EndFade fade(fade_);
        fade.ends_at(rest);
        fade.process({stem.left, stem.right});
        stem.writer->write(Block{stem.left, stem.right});
        stem.writer->commit();
    }
}

}  // namespace conchordal
