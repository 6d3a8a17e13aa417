#include "graphics/terminal/terminal.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <thread>

#include "core/error.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

// The alternate screen, with no cursor and no wrapping, and back. CAN ends any half-sent sequence.
constexpr std::string_view kEnter = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[2J";
constexpr std::string_view kLeave = "\x18\x1b[m\x1b[?7h\x1b[?25h\x1b[?1049l";
constexpr int kLeaveAttempts = 50;
constexpr int kLeaveWaitMs = 10;
constexpr int kLargestSide = 1000;

// What a signal handler needs.
std::atomic<int> taken_device = -1;
termios earlier_mode;
std::atomic<bool> needs_repaint = false;

std::string_view variable(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? "" : value;
}

ColourDepth colour_depth() {
    if (!takes_colour(STDOUT_FILENO)) return ColourDepth::none;
    const std::string_view claim = variable("COLORTERM");
    return claim == "truecolor" || claim == "24bit" ? ColourDepth::full : ColourDepth::indexed;
}

/// Opened afresh, because not blocking would otherwise be passed on to the shell.
FileHandle open_device() {
    constexpr int kFlags = O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    const char* name = ttyname(STDOUT_FILENO);
    FileHandle device(name == nullptr ? -1 : open(name, kFlags));
    return device ? std::move(device) : FileHandle(open("/dev/tty", kFlags));
}

FileHandle temporary_file() {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
    return FileHandle(file ? dup(fileno(file.get())) : -1);
}

}  // namespace

bool Terminal::available() {
    if (isatty(STDOUT_FILENO) == 0 || variable("TERM") == "dumb") return false;
    const pid_t foreground = tcgetpgrp(STDOUT_FILENO);
    return (foreground <= 0 || foreground == getpgrp()) && open_device();
}

void Terminal::restore_now() noexcept {
    const int device = taken_device.exchange(-1);
    if (device < 0) return;
    tcflush(device, TCIFLUSH);
    tcsetattr(device, TCSANOW, &earlier_mode);
    std::string_view rest = kLeave;
    for (int attempt = 0; attempt < kLeaveAttempts && !rest.empty(); ++attempt) {
        pollfd room{device, POLLOUT, 0};
        poll(&room, 1, kLeaveWaitMs);
        // A stalled terminal should find this when it wakes, rather than old frames.
        if (attempt == kLeaveAttempts / 2 && rest.size() == kLeave.size()) tcflush(device, TCOFLUSH);
        rest.remove_prefix(
            static_cast<std::size_t>(std::max<ssize_t>(0, write(device, rest.data(), rest.size()))));
    }
}

Terminal::Terminal() : device_(open_device()), depth_(colour_depth()), unsent_(kEnter) {
    if (!device_ || tcgetattr(device_.get(), &earlier_mode) != 0) fail("cannot take over the terminal");
    termios mode = earlier_mode;
    mode.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
    mode.c_iflag &= ~static_cast<tcflag_t>(IXON);  // Ctrl-S would freeze the picture.
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    mode.c_cc[VSUSP] = _POSIX_VDISABLE;  // Sound cannot be suspended and taken up again.
    taken_device = device_.get();
    tcsetattr(device_.get(), TCSANOW, &mode);
    // A terminal that shrinks and grows again between two frames has lost part of the picture.
    std::signal(SIGWINCH, [](int) { needs_repaint = true; });
    if (isatty(STDERR_FILENO) == 1) held_errors_ = temporary_file();
    if (held_errors_) {
        real_errors_ = FileHandle(dup(STDERR_FILENO));
        dup2(held_errors_.get(), STDERR_FILENO);
    }
    send();
}

Terminal::~Terminal() {
    restore_now();
    std::signal(SIGWINCH, SIG_DFL);
    if (!held_errors_) return;
    dup2(real_errors_.get(), STDERR_FILENO);
    lseek(held_errors_.get(), 0, SEEK_SET);
    std::array<char, 4096> text{};
    for (ssize_t count = 0; (count = read(held_errors_.get(), text.data(), text.size())) > 0;) {
        if (write(STDERR_FILENO, text.data(), static_cast<std::size_t>(count)) != count) break;
    }
}

Screen Terminal::blank() const {
    winsize size{};
    if (ioctl(device_.get(), TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row == 0)
        return {80, 24, depth_};
    return {std::min<int>(size.ws_col, kLargestSide), std::min<int>(size.ws_row, kLargestSide), depth_};
}

void Terminal::show(const std::vector<std::string>& rows) {
    if (needs_repaint.exchange(false) || shown_.size() != rows.size()) shown_.assign(rows.size(), "");
    for (std::size_t row = 0; row < rows.size(); ++row) {
        if (rows[row] != shown_[row]) unsent_ += fmt::format("\x1b[{};1H{}", row + 1, rows[row]);
    }
    shown_ = rows;
    send();
}

std::vector<KeyCode> Terminal::wait_for_keys(std::chrono::milliseconds time) {
    pollfd events{device_.get(), static_cast<short>(ready() ? POLLIN : POLLIN | POLLOUT), 0};
    poll(&events, 1, static_cast<int>(time.count()));
    if ((events.revents & (POLLHUP | POLLERR)) != 0) std::this_thread::sleep_for(time);
    send();
    std::array<char, 256> bytes{};
    const ssize_t count = read(device_.get(), bytes.data(), bytes.size());
    if (count > 0) typed_.append(bytes.data(), static_cast<std::size_t>(count));
    return take_keys(typed_);
}

void Terminal::send() {
    if (unsent_.empty() || taken_device < 0) return;
    const ssize_t count = write(device_.get(), unsent_.data(), unsent_.size());
    if (count > 0) unsent_.erase(0, static_cast<std::size_t>(count));
}

}  // namespace conchordal
