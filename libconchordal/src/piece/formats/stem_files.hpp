#pragma once

#include <memory>
#include <string>
#include <vector>

#include "audio/file/audio_writer.hpp"
#include "piece/formats/scenario_file.hpp"

namespace conchordal {

/// The folder of `--stems`, with a WAV file for each of the scenario's `stem_names`.
class StemFiles {
public:
    /// Makes the folder if need be. One that it has made goes again if the program ends with it empty.
    StemFiles(const std::string& folder, const RenderSettings& settings);

    [[nodiscard]] std::size_t size() const noexcept { return stems_.size(); }
    [[nodiscard]] const std::string& name(std::size_t stem) const noexcept { return stems_[stem].name; }
    /// Within the folder.
    [[nodiscard]] const std::string& file(std::size_t stem) const noexcept { return stems_[stem].file; }

    void write(std::size_t stem, Block block);
    void commit();

private:
    struct Stem {
        std::string name;
        std::string file;
        std::unique_ptr<AudioWriter> writer;
    };

    std::vector<Stem> stems_;
    std::vector<float> interleaved_;
};

}  // namespace conchordal
