#include "render/file_watch.hpp"

#include <sys/stat.h>

#include <utility>

namespace conchordal {

void FileWatch::add(const std::string& path) {
    stamps_.emplace(path, stamp_of(path));
}

bool FileWatch::saved() {
    bool changed = false;
    for (auto& [path, stamp] : stamps_) {
        const Stamp now = stamp_of(path);
        changed |= std::exchange(stamp, now) != now;
    }
    return std::exchange(changing_, changed) && !changed;
}

FileWatch::Stamp FileWatch::stamp_of(const std::string& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return {};
    return {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec,
            status.st_ctim.tv_nsec};
}

}  // namespace conchordal
