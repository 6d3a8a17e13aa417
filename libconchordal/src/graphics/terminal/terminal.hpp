#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "graphics/terminal/keys.hpp"
#include "graphics/terminal/screen.hpp"
#include "system/file_handle.hpp"

namespace conchordal {

/// The terminal on standard output as a full screen with single keys, until this is destroyed.
/// No call waits for a terminal that has stopped reading. Meanwhile standard error, if it is a
/// terminal too, is held back, to be shown afterwards. There may be one at a time.
class Terminal {
public:
    /// Whether standard output is a terminal that can show a screen, and we are in its foreground.
    static bool available();
    /// Gives the terminal back, if it is taken. Safe in a signal handler.
    static void restore_now() noexcept;

    Terminal();
    ~Terminal();
    Terminal(const Terminal&) = delete;
    Terminal& operator=(const Terminal&) = delete;

    /// An empty screen of the present size.
    [[nodiscard]] Screen blank() const;
    /// False while the last frame has not been taken: skip drawing then.
    [[nodiscard]] bool ready() const noexcept { return unsent_.empty(); }
    /// Sends those of the encoded rows that have changed.
    void show(const std::vector<std::string>& rows);
    /// Waits up to `time` for keys, sending meanwhile.
    std::vector<KeyCode> wait_for_keys(std::chrono::milliseconds time);

private:
    void send();

    FileHandle device_;
    FileHandle held_errors_;
    FileHandle real_errors_;
    ColourDepth depth_;
    std::vector<std::string> shown_;
    std::string unsent_;
    std::string typed_;
};

}  // namespace conchordal
