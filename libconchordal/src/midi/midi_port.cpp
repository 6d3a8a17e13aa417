#include "midi/midi_port.hpp"

#include <RtMidi.h>

#include <algorithm>
#include <array>

#include "audio/device/device_names.hpp"
#include "audio/device/quiet_libraries.hpp"
#include "core/error.hpp"
#include "midi/jack_connections.hpp"
#include "system/log.hpp"
#include "system/text_file.hpp"

namespace conchordal {
namespace {

/// One of the systems that RtMidi speaks to, with the ports that take messages.
struct MidiHost {
    std::unique_ptr<RtMidiOut> client;
    std::vector<std::string> ports;
};

std::vector<std::string> ports_of(RtMidiOut& client) {
    std::vector<std::string> names;
    // Counted each time, since RtMidi does not check an index against a list that has shrunk.
    for (unsigned i = 0; i < client.getPortCount(); ++i) names.push_back(client.getPortName(i));
    return names;
}

bool open_port(RtMidiOut& client, unsigned index, const std::string& name) {
    const auto connect = [&] { client.openPort(index, "out"); };
    if (client.getCurrentApi() != RtMidi::UNIX_JACK) {
        connect();
    } else if (!gains_jack_connection(name, connect)) {
        return false;
    }
    return client.isPortOpen();
}

std::vector<MidiHost> open_hosts() {
    std::vector<RtMidi::Api> systems;
    RtMidi::getCompiledApi(systems);
    std::vector<MidiHost> hosts;
    for (const RtMidi::Api system : systems) {
        try {
            auto client = std::make_unique<RtMidiOut>(system, "conchordal");
            // It would print or throw from the sending thread. A port that is gone shows in the list.
            client->setErrorCallback([](RtMidiError::Type, const std::string&, void*) {});
            std::vector<std::string> ports = ports_of(*client);
            hosts.push_back({std::move(client), std::move(ports)});
        } catch (const RtMidiError& error) {
            log_info("no MIDI through {}: {}", RtMidi::getApiDisplayName(system), error.what());
        }
    }
    return hosts;
}

}  // namespace

MidiPort::MidiPort(const std::string& name) {
    const QuietLibraries quiet;
    std::vector<MidiHost> hosts = open_hosts();
    std::string choices;
    for (const bool exactly : {true, false}) {
        for (MidiHost& host : hosts) {
            for (unsigned i = 0; i < host.ports.size(); ++i) {
                const std::string& port = host.ports[i];
                if (exactly) choices += fmt::format("{}\"{}\"", choices.empty() ? "" : ", ", port);
                if (exactly ? port != name : !has_part_of_name(port, name)) continue;
                name_ = port;
                client_ = std::move(host.client);
                if (!open_port(*client_, i, port))
                    fail("--midi-out {}: cannot connect to \"{}\"", name, name_);
                log_info("MIDI port: {}", name_);
                return;
            }
        }
    }
    if (choices.empty()) {
        fail("--midi-out {}: no MIDI port was found: start the synthesiser or DAW first, or plug it in",
             name);
    }
    fail("--midi-out {}: no such MIDI port; there is {}", name, choices);
}

MidiPort::~MidiPort() = default;

bool MidiPort::is_present() {
    const std::vector<std::string> ports = ports_of(*client_);
    return std::find(ports.begin(), ports.end(), name_) != ports.end();
}

void MidiPort::send(MidiMessage message) {
    const std::array bytes{static_cast<unsigned char>(message.status | message.channel),
                           static_cast<unsigned char>(message.data1),
                           static_cast<unsigned char>(message.data2)};
    client_->sendMessage(bytes.data(), MidiMessage::has_second_byte(message.status) ? 3 : 2);
}

std::string describe_midi_ports() {
    const QuietLibraries quiet;
    std::string rows;
    for (const MidiHost& host : open_hosts()) {
        const std::string system = RtMidi::getApiDisplayName(host.client->getCurrentApi());
        for (const std::string& port : host.ports)
            rows += fmt::format("{:<8} {}\n", system, escape_terminal(port));
    }
    return rows.empty() ? "" : fmt::format("{:<8} {}\n{}", "host", "MIDI port", rows);
}

}  // namespace conchordal
