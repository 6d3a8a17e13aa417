#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "dsp/resonance.hpp"

namespace conchordal::fuzz {

/// Ends the run as a crash, so that libFuzzer keeps the input.
inline void expect(bool holds) {
    if (!holds) std::abort();
}

/// What `parse` returns, or nothing if it refuses the input. Any other exception is a finding.
template <class Parse>
auto unless_refused(Parse parse) -> std::optional<decltype(parse())> {
    try {
        return parse();
    } catch (const Error& error) {
        expect(*error.what() != '\0');
        return std::nullopt;
    }
}

/// A bank that is accepted must be sound, and must survive being written and read again.
inline void check_bank_format(std::string_view bytes,
                              std::vector<Resonance> (*parse)(std::string_view, std::string_view),
                              std::string (*format)(std::span<const Resonance>)) {
    const auto bank = unless_refused([&] { return parse(bytes, "input"); });
    if (!bank || bank->empty()) return;
    for (const Resonance& resonance : *bank) expect(fault_of(resonance).empty());
    expect(parse(format(*bank), "output") == *bank);
}

}  // namespace conchordal::fuzz

/// Defines libFuzzer's entry point, whose body gets the input as `bytes`.
#define FUZZ_TARGET                                                                     \
    static void fuzz_one(std::string_view bytes);                                       \
    extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) { \
        fuzz_one({reinterpret_cast<const char*>(data), size});                          \
        return 0;                                                                       \
    }                                                                                   \
    static void fuzz_one(std::string_view bytes)
