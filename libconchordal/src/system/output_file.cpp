#include "system/output_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <system_error>
#include <vector>

#include "core/error.hpp"
#include "system/depfile.hpp"
#include "system/draft_file.hpp"

namespace conchordal {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferBytes = 1 << 16;
constexpr int kMaxLinks = 40;

/// Names such as "-" and /dev/fd/3 stand for a descriptor that the shell has opened.
std::optional<int> inherited_descriptor(std::string_view path) {
    if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
    if (path == "/dev/stderr") return STDERR_FILENO;
    for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
        if (!path.starts_with(folder)) continue;
        int number = 0;
        const char* end = path.data() + path.size();
        const auto parsed = std::from_chars(path.data() + folder.size(), end, number);
        if (parsed.ec == std::errc{} && parsed.ptr == end) return number;
    }
    return std::nullopt;
}

/// The file that writing to `path` would reach, even through a link to a file that is yet to be.
fs::path resolve(fs::path path) {
    for (int links = 0; fs::is_symlink(fs::symlink_status(path)); ++links) {
        if (links == kMaxLinks) throw std::system_error(ELOOP, std::generic_category());
        path = path.parent_path() / fs::read_symlink(path);
    }
    return fs::canonical(fs::absolute(path).parent_path()) / path.filename();
}

bool is_an_input(const struct stat& output) {
    const auto is_output = [&](const struct stat& input) {
        return input.st_dev == output.st_dev && input.st_ino == output.st_ino;
    };
    struct stat input {};
    if (fstat(STDIN_FILENO, &input) == 0 && is_output(input)) return true;
    for (const std::string& path : files_read()) {
        if (stat(path.c_str(), &input) == 0 && is_output(input)) return true;
    }
    return false;
}

/// Holds the name of a destination, so that no second output takes it.
class Claim {
public:
    Claim(std::string destination, const std::string& name) : destination_(std::move(destination)) {
        const std::lock_guard lock(mutex_);
        if (!taken_.insert(destination_).second) fail("{} is named for two outputs", name);
    }
    ~Claim() {
        const std::lock_guard lock(mutex_);
        taken_.erase(destination_);
    }
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;

private:
    static inline std::mutex mutex_;
    static inline std::set<std::string> taken_;
    std::string destination_;
};

}  // namespace

class OutputFile::State {
public:
    explicit State(const std::string& path) : name(path == "-" ? "standard output" : path) {
        if (path.empty()) fail("the name of an output file is empty");
        // A file size limit then fails the write, like a full disk, instead of killing the run.
        std::signal(SIGXFSZ, SIG_IGN);
        explained([&] { open_destination(path); });
        refuse_input();
    }

    /// Appends, or writes at `offset`.
    void put(std::string_view bytes, std::optional<std::int64_t> offset = std::nullopt) const {
        while (!bytes.empty()) {
            const ssize_t count = offset ? pwrite(descriptor, bytes.data(), bytes.size(), *origin + *offset)
                                         : ::write(descriptor, bytes.data(), bytes.size());
            if (count >= 0) {
                bytes.remove_prefix(static_cast<std::size_t>(count));
                if (offset) *offset += count;
            } else if (errno == EAGAIN) {
                pollfd room{descriptor, POLLOUT, 0};
                poll(&room, 1, -1);
            } else if (errno != EINTR) {
                fail_with(errno);
            }
        }
    }

    [[nodiscard]] bool is_file() const noexcept { return draft_.has_value(); }

    void seal() {
        refuse_input();  // It may have been read since it was opened.
        if (draft_) explained([&] { draft_->seal(); });
    }

    void publish() {
        if (draft_) explained([&] { draft_->publish(); });
    }

    std::string name;
    std::string buffer;
    int descriptor = -1;
    std::int64_t size = 0;
    std::optional<std::int64_t> origin;  ///< Where the first byte went, if we can go back there.

private:
    void open_destination(const std::string& path) {
        if (const std::optional<int> inherited = inherited_descriptor(path)) return adopt(*inherited);
        struct stat found {};
        const bool exists = stat(path.c_str(), &found) == 0;
        if (!exists && errno != ENOENT) fail_with(errno);
        if (exists && !S_ISREG(found.st_mode)) {
            if (S_ISFIFO(found.st_mode)) claim_.emplace(fs::absolute(path).lexically_normal(), name);
            device_ = FileHandle(open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY));
            if (!device_) fail_with(errno);
            descriptor = device_.get();
            return;
        }
        if (exists && access(path.c_str(), W_OK) != 0) fail_with(errno);
        if (exists) earlier_ = found;
        const fs::path target = resolve(path);
        claim_.emplace(target, name);
        descriptor = draft_.emplace(target).descriptor();
        origin = 0;
    }

    void adopt(int inherited) {
        descriptor = inherited;
        struct stat found {};
        if (fstat(descriptor, &found) != 0) fail_with(errno);
        claim_.emplace(std::to_string(descriptor), name);
        if (!S_ISREG(found.st_mode)) return;
        earlier_ = found;
        if ((fcntl(descriptor, F_GETFL) & O_APPEND) == 0) origin = lseek(descriptor, 0, SEEK_CUR);
    }

    void refuse_input() const {
        if (earlier_ && is_an_input(*earlier_)) fail("{} is also an input: name another output", name);
    }

    template <class Step>
    void explained(const Step& step) const {
        try {
            step();
        } catch (const std::system_error& error) {
            fail_with(error.code().value());
        }
    }

    [[noreturn]] void fail_with(int code) const {
        if (code == ENOENT) fail("cannot write {}: its folder does not exist", name);
        fail("cannot write {}: {}", name, std::generic_category().message(code));
    }

    std::optional<Claim> claim_;
    std::optional<struct stat> earlier_;
    std::optional<DraftFile> draft_;
    FileHandle device_;
};

namespace {

using Committed = std::vector<std::unique_ptr<OutputFile::State>>;

std::mutex batch_mutex;
int batch_depth = 0;
Committed waiting;

void publish_together(const Committed& files) {
    for (const auto& file : files) file->seal();
    for (const auto& file : files) file->publish();
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : state_(std::make_unique<State>(path)) {}
OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

void OutputFile::write(std::string_view bytes) {
    state_->size += static_cast<std::int64_t>(bytes.size());
    if (state_->buffer.size() + bytes.size() > kBufferBytes) flush();
    if (bytes.size() >= kBufferBytes) return state_->put(bytes);
    state_->buffer += bytes;
}

void OutputFile::flush() {
    state_->put(state_->buffer);
    state_->buffer.clear();
}

void OutputFile::overwrite(std::int64_t offset, std::string_view bytes) {
    if (!seekable()) fail("cannot write {}: this format needs a file, not a pipe", name());
    flush();
    state_->put(bytes, offset);
}

void OutputFile::write_at(std::int64_t offset, std::string_view bytes) {
    const std::size_t earlier = std::min(bytes.size(), static_cast<std::size_t>(size() - offset));
    if (earlier > 0) overwrite(offset, bytes.substr(0, earlier));
    write(bytes.substr(earlier));
}

void OutputFile::commit() {
    flush();
    state_->buffer.shrink_to_fit();
    if (state_->is_file()) note_output(name());
    Committed alone;
    {
        const std::lock_guard lock(batch_mutex);
        (batch_depth > 0 ? waiting : alone).push_back(std::move(state_));
    }
    publish_together(alone);
}

const std::string& OutputFile::name() const noexcept {
    return state_->name;
}

std::int64_t OutputFile::size() const noexcept {
    return state_->size;
}

bool OutputFile::seekable() const noexcept {
    return state_->origin.has_value();
}

bool OutputFile::is_terminal() const noexcept {
    return isatty(state_->descriptor) == 1;
}

void write_file(const std::string& path, std::string_view bytes) {
    OutputFile file(path);
    file.write(bytes);
    file.commit();
}

OutputBatch::OutputBatch() {
    const std::lock_guard lock(batch_mutex);
    ++batch_depth;
}

OutputBatch::~OutputBatch() {
    const std::lock_guard lock(batch_mutex);
    if (--batch_depth == 0) waiting.clear();
}

void OutputBatch::publish() {
    const std::lock_guard lock(batch_mutex);
    if (batch_depth == 1) publish_together(std::exchange(waiting, {}));
}

}  // namespace conchordal
