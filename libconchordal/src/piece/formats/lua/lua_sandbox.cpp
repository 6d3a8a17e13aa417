#include "piece/formats/lua/lua_sandbox.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdlib>
#include <ctime>

#include "core/error.hpp"
#include "piece/formats/lua/lua_api.hpp"
#include "settings/formats/syntax_advice.hpp"
#include "system/text_file.hpp"
#include "system/words.hpp"

namespace conchordal {
namespace {

/// Lua would cut a long file name short, so the chunk has a fixed one, which messages replace.
constexpr std::string_view kChunkName = "=script";
constexpr std::string_view kChunkPrefix = "script:";
constexpr std::size_t kLongestMessage = 500;
constexpr int kStepsPerCheck = 100;
constexpr double kBytesPerStep = 64;
/// Each refusal makes Lua collect all garbage, which is slow in a full heap.
constexpr int kMaxRefusals = 8;

struct alignas(std::max_align_t) BlockHeader {
    std::uint64_t serial;
};

std::chrono::nanoseconds thread_cpu_time() noexcept {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
}

struct Job {
    std::string text;
    const std::function<void(lua_State*)>& furnish;
    std::string syntax_error{};  // kept here, since raising it leaves `perform` by a jump
};

/// Lua names a stray character by its first byte, as in "near '<\\226>'". This spells it out, and adds
/// what a word processor may have done to the line.
std::string with_characters_named(std::string message, std::string_view script) {
    int line = 0;
    if (!message.starts_with(kChunkPrefix)) return message;
    std::from_chars(message.data() + kChunkPrefix.size(), message.data() + message.size(), line);
    const std::size_t escape = message.find("near '<\\");
    if (escape == std::string::npos && message.find("unfinished string") == std::string::npos) return message;
    std::string_view text;
    for (; line > 0 && !script.empty(); --line) text = take_line(script);

    char open_quote = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        if (text[i] == open_quote) {
            open_quote = 0;
        } else if (open_quote == 0 && (byte == '"' || byte == '\'')) {
            open_quote = text[i];
        } else if (open_quote == 0 && byte >= 0xC0 && escape != std::string::npos) {
            text = text.substr(i, static_cast<std::size_t>(std::countl_one(byte)));
            message.replace(escape, std::string::npos, fmt::format("near '{}'", text));
            break;
        }
    }
    return message.append(advice_on_characters(text));
}

int perform(lua_State* lua) {
    Job& job = *static_cast<Job*>(lua_touserdata(lua, 1));
    job.furnish(lua);
    const int status = luaL_loadbufferx(lua, job.text.data(), job.text.size(), kChunkName.data(), "t");
    if (status == LUA_ERRSYNTAX) {
        job.syntax_error = with_characters_named(lua_tostring(lua, -1), job.text);
        lua_pushstring(lua, job.syntax_error.c_str());
    }
    if (status != LUA_OK) return lua_error(lua);
    lua_call(lua, 0, 0);
    return 0;
}

}  // namespace

LuaSandbox::LuaSandbox(const std::string& name)
    : name_(std::make_shared<const std::string>(name)),
      start_(std::chrono::steady_clock::now()),
      cpu_start_(thread_cpu_time()) {
    lua_ = lua_newstate(allocate, this);
    if (lua_ == nullptr) throw std::bad_alloc();
    lua_sethook(lua_, watch, LUA_MASKLINE | LUA_MASKCOUNT, kStepsPerCheck);
}

LuaSandbox::~LuaSandbox() {
    lua_close(lua_);
}

LuaSandbox& LuaSandbox::of(lua_State* lua) noexcept {
    void* self = nullptr;
    lua_getallocf(lua, &self);
    return *static_cast<LuaSandbox*>(self);
}

void* LuaSandbox::allocate(void* self, void* block, std::size_t old_size, std::size_t size) noexcept {
    LuaSandbox& sandbox = *static_cast<LuaSandbox*>(self);
    BlockHeader* header = block != nullptr ? static_cast<BlockHeader*>(block) - 1 : nullptr;
    const std::size_t held = block != nullptr ? old_size + sizeof(BlockHeader) : 0;
    if (size == 0) {
        std::free(header);
        sandbox.memory_ -= held;
        return nullptr;
    }
    const std::size_t wanted = std::min(size, kMaxScriptMemory) + sizeof(BlockHeader);
    if (wanted > held && sandbox.memory_ - held + wanted > kMaxScriptMemory) {
        if (++sandbox.refusals_ > kMaxRefusals) sandbox.reach(Limit::memory);
        return nullptr;
    }
    auto* resized = static_cast<BlockHeader*>(std::realloc(header, wanted));
    if (resized == nullptr) return nullptr;
    if (block == nullptr) resized->serial = ++sandbox.allocations_;
    sandbox.memory_ += wanted - held;
    sandbox.steps_ += static_cast<double>(size) / kBytesPerStep;
    return resized + 1;
}

void LuaSandbox::watch(lua_State* lua, lua_Debug* event) {
    LuaSandbox& sandbox = of(lua);
    if (event->event == LUA_HOOKLINE) {
        sandbox.line_ = event->currentline;
        return;
    }
    // The wall clock is the cheaper to read, and never runs slower than the other.
    if (std::chrono::steady_clock::now() - sandbox.start_ > kMaxScriptCpuTime &&
        thread_cpu_time() - sandbox.cpu_start_ > kMaxScriptCpuTime) {
        sandbox.reach(Limit::time);
    }
    sandbox.charge(kStepsPerCheck);
}

/// From here on every instruction fails, so that no handler can keep the script going.
void LuaSandbox::reach(Limit limit) noexcept {
    if (reached_ != Limit::none) return;
    reached_ = limit;
    lua_sethook(lua_, watch, LUA_MASKCOUNT, 1);
}

void LuaSandbox::charge(double steps) {
    steps_ += std::max(steps, 0.0);
    if (steps_ > kMaxScriptSteps) reach(Limit::steps);
    enforce(LUA_OK);
}

void LuaSandbox::keep(std::size_t bytes) {
    memory_ += bytes;
    if (memory_ > kMaxScriptMemory) lua_gc(lua_, LUA_GCCOLLECT);
    enforce(memory_ > kMaxScriptMemory ? LUA_ERRMEM : LUA_OK);
}

void LuaSandbox::enforce(int status) {
    if (status == LUA_ERRMEM) reach(Limit::memory);
    if (reached_ == Limit::none) return;
    lua_pushnil(lua_);
    lua_error(lua_);
}

Origin LuaSandbox::caller() const {
    lua_Debug frame{};
    for (int level = 1; lua_getstack(lua_, level, &frame) != 0; ++level) {
        lua_getinfo(lua_, "l", &frame);
        if (frame.currentline > 0) return {name_, frame.currentline};
    }
    return {name_, line_};
}

std::uint64_t LuaSandbox::serial(int index) const noexcept {
    const bool is_lua_function = lua_isfunction(lua_, index) && lua_iscfunction(lua_, index) == 0;
    if (!lua_istable(lua_, index) && !is_lua_function) return 0;
    return (static_cast<const BlockHeader*>(lua_topointer(lua_, index)) - 1)->serial;
}

void LuaSandbox::run(std::string_view text, const std::function<void(lua_State*)>& furnish) {
    Job job{(text.starts_with("#!") ? "--" : "") + std::string(text), furnish};
    lua_pushcfunction(lua_, perform);
    lua_pushlightuserdata(lua_, &job);
    const int status = lua_pcall(lua_, 1, 0, 0);
    if (status == LUA_ERRMEM) reach(Limit::memory);
    if (status != LUA_OK || reached_ != Limit::none) throw Error(explain_failure());
}

std::string LuaSandbox::explain_failure() const {
    const std::string place = Origin{name_, line_}.prefix();
    switch (reached_) {
        case Limit::steps:
            return fmt::format("{}the script passed its limit of {:g} million steps: does a loop never end?",
                               place, kMaxScriptSteps / 1e6);
        case Limit::memory:
            return fmt::format("{}the script passed its limit of {} MiB of memory", place,
                               kMaxScriptMemory >> 20);
        case Limit::time:
            return fmt::format("{}the script passed its limit of {} s of CPU time", place,
                               kMaxScriptCpuTime.count());
        case Limit::none: break;
    }
    if (lua_type(lua_, -1) != LUA_TSTRING) {
        return fmt::format("{}the script raised an error with a {} value", place, luaL_typename(lua_, -1));
    }
    const std::string message =
        valid_utf8(std::string_view(lua_tostring(lua_, -1)).substr(0, kLongestMessage));
    return message.starts_with(kChunkPrefix) ? *name_ + ":" + message.substr(kChunkPrefix.size())
                                             : place + message;
}

}  // namespace conchordal
