#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "settings/value.hpp"

struct lua_State;
struct lua_Debug;

namespace conchordal {

inline constexpr double kMaxScriptSteps = 50e6;
inline constexpr std::size_t kMaxScriptMemory = std::size_t{128} << 20;
/// For scripts whose steps are few but slow, such as comparisons of huge strings.
inline constexpr std::chrono::seconds kMaxScriptCpuTime{4};

/// A Lua state that starts empty, and ends a script at the limits above whatever the script does.
class LuaSandbox {
public:
    /// `name` is the script's in messages.
    explicit LuaSandbox(const std::string& name);
    ~LuaSandbox();
    LuaSandbox(const LuaSandbox&) = delete;
    LuaSandbox& operator=(const LuaSandbox&) = delete;

    static LuaSandbox& of(lua_State* lua) noexcept;

    /// Has `furnish` define the globals, then runs the script. Throws an Error with its line.
    void run(std::string_view text, const std::function<void(lua_State*)>& furnish);

    // For functions that the script calls. They raise Lua errors that `pcall` cannot hold.
    /// Counts work that is done outside the interpreter, before it is done.
    void charge(double steps);
    /// Counts memory that is kept outside Lua's heap.
    void keep(std::size_t bytes);
    /// After a protected call that ended with `status`: goes on failing if a limit was reached.
    void enforce(int status);

    [[nodiscard]] double steps_left() const noexcept { return kMaxScriptSteps - steps_; }
    /// The line of the call that is being answered.
    [[nodiscard]] Origin caller() const;
    /// Counts up in the order in which tables and Lua functions were made; 0 for any other value.
    [[nodiscard]] std::uint64_t serial(int index) const noexcept;

private:
    enum class Limit { none, steps, memory, time };

    static void* allocate(void* self, void* block, std::size_t old_size, std::size_t size) noexcept;
    static void watch(lua_State* lua, lua_Debug* event);
    void reach(Limit limit) noexcept;
    [[nodiscard]] std::string explain_failure() const;

    std::shared_ptr<const std::string> name_;
    std::chrono::steady_clock::time_point start_;
    std::chrono::nanoseconds cpu_start_;
    double steps_ = 0;
    std::size_t memory_ = 0;
    std::uint64_t allocations_ = 0;
    int refusals_ = 0;
    int line_ = 0;
    Limit reached_ = Limit::none;
    lua_State* lua_ = nullptr;
};

}  // namespace conchordal
