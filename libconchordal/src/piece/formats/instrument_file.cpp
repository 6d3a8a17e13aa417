#include "piece/formats/instrument_file.hpp"

#include <algorithm>
#include <charconv>

#include "core/error.hpp"
#include "life/spawn.hpp"
#include "piece/formats/recorded_instrument.hpp"
#include "piece/formats/typed_keys.hpp"
#include "resonance/formats/recorded_note.hpp"
#include "settings/formats/descriptor.hpp"
#include "settings/value_text.hpp"

namespace conchordal {
namespace {

/// More would add time and little sound.
constexpr std::size_t kFittedResonances = 96;

constexpr std::string_view kGeneralMidi = "gm:";
/// A SoundFont has envelopes of its own. This one only says when a voice with a clock lifts its key.
constexpr std::string_view kKeyEnvelope =
    "brain = { attack = 0.002, sustain = 1, hold = 0.9, release = 0.05 }";

Value parse_stock(const StockInstrument& stock) {
    return parse_toml(stock.toml, fmt::format("instrument {}", stock.name));
}

Value stock_instrument(const Value& name) {
    std::vector<std::string_view> names;
    for (const StockInstrument& stock : stock_instruments()) {
        if (stock.name == name.text()) return parse_stock(stock);
        names.push_back(stock.name);
    }
    const std::string advice = suggestion(name.text(), names);
    fail("{}spawn.instrument = {}: {}{}", name.origin.prefix(), quote(name), advice,
         advice.ends_with('?') ? "" : "; or gm:1 to gm:128; or the name of a file, with its extension");
}

/// What an instrument file for this "gm:" name would hold.
Value general_midi_instrument(const Value& name) {
    const std::string_view digits = std::string_view(name.text()).substr(kGeneralMidi.size());
    if (digits == "drums") return Value::table().set("bank", kDrumBank);
    int program = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), program);
    if (error != std::errc{} || end != digits.data() + digits.size() || program < 1 || program > 128) {
        fail("{}spawn.instrument = {}: expected a General MIDI program from gm:1 to gm:128, or gm:drums",
             name.origin.prefix(), quote(name));
    }
    return Value::table().set("bank", 0).set("program", program);
}

/// Turns the keys `font`, `bank` and `program` into a sampled body, if one of the first two is there.
void lay_out_font(Value& instrument) {
    const Value* font = instrument.find("font");
    const Value* bank = instrument.find("bank");
    if (font == nullptr && bank == nullptr) return;
    if (const Value* body = instrument.find("body"))
        fail("{}an instrument with a font or a bank plays samples: expected no [body]",
             body->origin.prefix());
    Value body = Value::table().set("type", "sampled");
    if (font != nullptr) body.set("font", *font);
    if (bank != nullptr) body.set("font_bank", *bank);
    if (const Value* program = instrument.find("program")) body.set("font_program", *program);
    Value whole = parse_toml(kKeyEnvelope, "a sampled instrument");
    whole.set("amp", 0.07).set("body", std::move(body));
    if (bank != nullptr && number_of(*bank) == kDrumBank) whole.set("commitment", 1);
    instrument.erase("font");
    instrument.erase("bank");
    whole.merge(instrument);
    instrument = std::move(whole);
}

Value instrument_in_file(const Value& name) {
    const std::string path = path_of(name);
    try {
        if (has_extension(path, ".toml") || has_extension(path, ".json")) return read_descriptor(path);
        const FittedNote note = fit_recording(path, {.most = kFittedResonances});
        return instrument_of_bank(note.resonances, note.root);
    } catch (const Error& error) {
        fail("{}spawn.instrument: {}", name.origin.prefix(), error.what());
    }
}

void allow_only(const Value& table, std::string_view prefix, const std::vector<std::string_view>& keys) {
    for (const auto& [key, value] : table.entries()) {
        if (std::find(keys.begin(), keys.end(), key) != keys.end()) continue;
        fail("{}an instrument has no key {}{}: {}", value.origin.prefix(), prefix, key.substr(0, 100),
             suggestion(key, keys));
    }
}

void check_instrument(Value& instrument, const Value& name) {
    check_format(instrument, kInstrumentFormat);
    allow_only(instrument, "",
               {"description", "program", "amp", "fade_in", "fade_out", "glide", "commitment", "body",
                "brain", "font", "bank"});
    lay_out_font(instrument);
    instrument.erase("description");
    if (const Value* brain = instrument.find("brain"))
        allow_only(*brain, "brain.", {"attack", "decay", "sustain", "hold", "release"});
    Value* body = instrument.find("body");
    if (body == nullptr)
        fail("{}spawn.instrument = {}: the file has no [body], font or bank", name.origin.prefix(),
             quote(name));
    imply_body_type(*body);
    Spawn spawn;
    parameters_of(spawn).read(instrument);
    body->set("type", spawn.body.type_name());
}

bool is_other_body(const Value& own, const Value& instrument) {
    const Value* type = own.find("type");
    const Value* usual = instrument.find("type");
    return type != nullptr && usual != nullptr && type->text() != usual->text();
}

}  // namespace

std::string instrument_list() {
    std::string list;
    for (const StockInstrument& stock : stock_instruments()) {
        const Value tree = parse_stock(stock);
        const Value* description = tree.find("description");
        list += fmt::format("{:17}{}\n", stock.name, description != nullptr ? description->text() : "");
    }
    return list + fmt::format("{:17}{}\n", "gm:N",
                              "General MIDI program N, from 1 to 128, or drums, played from --soundfont");
}

bool names_instrument_file(const Value& name) {
    return name.text().find_first_of("./") != std::string::npos;
}

Value read_instrument(const Value& name) {
    Value instrument = names_instrument_file(name)             ? instrument_in_file(name)
                       : name.text().starts_with(kGeneralMidi) ? general_midi_instrument(name)
                                                               : stock_instrument(name);
    check_instrument(instrument, name);
    return instrument;
}

void lay_instrument(Value& spawn, Value instrument) {
    const Value* body = instrument.find("body");
    imply_types(spawn, body->find("type")->text());
    const Value* own = spawn.find("body");
    if (own != nullptr && is_other_body(*own, *body)) {
        instrument.erase("body");
        instrument.erase("program");
    }
    if (!plays_notes(spawn)) instrument.erase("brain");
    if (has_role(spawn)) instrument.erase("commitment");  // a role decides when its voices move
    for (const auto& [key, value] : spawn.entries()) {
        if (value.is(Value::Type::null) && instrument.find(key) != nullptr) continue;
        instrument.merge(Value::table().set(key, value));
    }
    instrument.origin = spawn.origin;
    spawn = std::move(instrument);
}

}  // namespace conchordal
