#include "midi/jack_connections.hpp"

#include <dlfcn.h>

#include <chrono>
#include <memory>
#include <thread>

namespace conchordal {
namespace {

/// A function of the JACK library that RtMidi has brought. Its headers are not needed for these few.
template <class Function>
Function* jack_function(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

}  // namespace

bool gains_jack_connection(const std::string& port, const std::function<void()>& connect) {
    constexpr int kNoStartServer = 1;
    auto* const open = jack_function<void*(const char*, int, int*, ...)>("jack_client_open");
    auto* const close = jack_function<int(void*)>("jack_client_close");
    auto* const find = jack_function<void*(void*, const char*)>("jack_port_by_name");
    auto* const count = jack_function<int(const void*)>("jack_port_connected");
    const bool is_loaded = open != nullptr && close != nullptr && find != nullptr && count != nullptr;
    const std::unique_ptr<void, int (*)(void*)> client(
        is_loaded ? open("conchordal-check", kNoStartServer, nullptr) : nullptr, close);
    const void* const target = client ? find(client.get(), port.c_str()) : nullptr;
    const int before = target != nullptr ? count(target) : 0;
    connect();
    if (target == nullptr) return true;
    // A connection shows with the server's next cycle.
    for (int tries = 0; tries < 200; ++tries) {
        if (count(target) > before) return true;
        std::this_thread::sleep_for(std::chrono::milliseconds{10});
    }
    return false;
}

}  // namespace conchordal
