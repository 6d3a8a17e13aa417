#pragma once

#include <atomic>
#include <functional>
#include <future>

#include "piece/formats/scenario_file.hpp"
#include "system/file_watch.hpp"

namespace conchordal {

/// `--watch`: a thread that loads the scenario again whenever a file that went into it is saved.
class Reloader {
public:
    /// All run on the reloader's thread.
    struct Actions {
        /// `load` and `start` may throw: the message goes to `tell`, and the last good settings stay.
        std::function<RenderSettings()> load;
        std::function<void(const RenderSettings&)> start;
        /// Gets empty text after a good save.
        std::function<void(const std::string& error)> tell;
        /// Ten times a second. True asks for the last good settings to be started again.
        std::function<bool()> attend;
    };

    /// Watches every file that has been read, now and later, but for `unwatched`.
    Reloader(RenderSettings settings, std::string unwatched, Actions actions);
    ~Reloader() { closing_ = true; }
    Reloader(const Reloader&) = delete;
    Reloader& operator=(const Reloader&) = delete;

private:
    void watch_files_read();
    void run();
    void reload();

    RenderSettings last_good_;
    std::string unwatched_;
    Actions actions_;
    FileWatch files_;
    std::atomic<bool> closing_ = false;
    std::future<void> thread_;
};

}  // namespace conchordal
