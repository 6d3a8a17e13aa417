#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace conchordal {

/// An output that appears whole or not at all: until `commit`, an earlier file of that name stays
/// as it was, and an error, an interrupt or a kill leaves nothing behind.
///
/// "-" is standard output. Devices and FIFOs are written in place. A symbolic link is followed,
/// and a file that is replaced keeps its permissions. Every failure throws an Error.
class OutputFile {
public:
    /// Refuses a file that this run reads (see system/depfile.hpp) or already writes.
    explicit OutputFile(const std::string& path);
    OutputFile(OutputFile&&) noexcept;
    OutputFile& operator=(OutputFile&&) noexcept;
    ~OutputFile();

    /// Appends, through a buffer.
    void write(std::string_view bytes);
    /// Passes on what is buffered, for a reader at the other end of a pipe.
    void flush();
    /// Replaces bytes that were written earlier. Only if `seekable()`.
    void overwrite(std::int64_t offset, std::string_view bytes);
    /// Replaces what lies at `offset`, and appends what reaches past the end.
    void write_at(std::int64_t offset, std::string_view bytes);
    /// Puts the file in place, or hands it to the OutputBatch if there is one. The last call.
    void commit();

    /// The path as given, or "standard output".
    [[nodiscard]] const std::string& name() const noexcept;
    [[nodiscard]] std::int64_t size() const noexcept;
    [[nodiscard]] bool seekable() const noexcept;
    [[nodiscard]] bool is_terminal() const noexcept;

    class State;

private:
    std::unique_ptr<State> state_;
};

/// Writes and commits in one step.
void write_file(const std::string& path, std::string_view bytes);

/// While it lives, committed files wait, on whichever thread they were written. `publish` puts
/// them all in place; without it none is. So a run that fails replaces none of its outputs.
class OutputBatch {
public:
    OutputBatch();
    ~OutputBatch();
    OutputBatch(const OutputBatch&) = delete;
    OutputBatch& operator=(const OutputBatch&) = delete;

    void publish();
};

}  // namespace conchordal
