#pragma once

#include <span>
#include <string>
#include <string_view>

#include "settings/value.hpp"

namespace conchordal {

inline constexpr std::string_view kInstrumentFormat = "conchordal.instrument";

struct StockInstrument {
    std::string_view name;
    std::string_view toml;
};

/// The files of configs/instruments in order of name. The build compiles them in, so that a program
/// that uses the library has them wherever it runs.
std::span<const StockInstrument> stock_instruments() noexcept;

/// A line for each stock instrument: its name and what it is.
std::string instrument_list();

/// The keys of a `[[spawn]]` that the value of its `instrument` stands for, checked. That is the
/// name of a stock instrument, a General MIDI program such as "gm:41", an instrument file or a recording of a
/// note.
Value read_instrument(const Value& name);

/// Whether this value of `instrument` is a file and not a stock instrument.
bool names_instrument_file(const Value& name);

/// Puts the keys of `instrument` under the group's own, and implies the group's types. A group
/// whose body is of another type keeps that body whole, and a drone takes no envelope.
void lay_instrument(Value& spawn, Value instrument);

}  // namespace conchordal
