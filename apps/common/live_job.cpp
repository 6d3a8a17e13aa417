#include "common/live_job.hpp"

#include <chrono>

#include "audio/device/microphone.hpp"
#include "audio/device/speaker.hpp"
#include "audio/file/recorder.hpp"
#include "common/live_session.hpp"
#include "common/pump.hpp"
#include "midi/midi_out.hpp"
#include "system/log.hpp"

namespace conchordal {
namespace {

using Clock = std::chrono::steady_clock;

/// Times the blocks of another processor.
class Stopwatch final : public Processor {
public:
    explicit Stopwatch(Processor& timed) : timed_(timed) {}

    void process(Block block) noexcept override {
        const Clock::time_point start = Clock::now();
        timed_.process(block);
        const Seconds taken{std::chrono::duration<double>(Clock::now() - start).count()};
        slowest = std::max(slowest, taken);
        total += taken;
    }
    [[nodiscard]] FrameCount latency() const noexcept override { return timed_.latency(); }
    void ends_at(FrameCount frames) noexcept override { timed_.ends_at(frames); }

    Seconds slowest;
    Seconds total;

private:
    Processor& timed_;
};

/// With a microphone, --device names whichever of the two it fits; the other is the default.
const SoundDevice& choose_device(const SoundSystem& system, const AudioJob& job, Direction direction) {
    const std::string& name = job.live.device;
    const Direction other = direction == Direction::output ? Direction::input : Direction::output;
    const bool names_other = job.input == "mic" && system.search(name, direction) == nullptr &&
                             system.search(name, other) != nullptr;
    return system.find(names_other ? "" : name, direction);
}

}  // namespace

FrameCount play_job(Processor& processor, const AudioJob& job) {
    const Hz rate = job.audio.rate();
    const Seconds latency = job.live.latency.value_or(kDefaultLatency);
    const std::unique_ptr<AudioSource> file = open_input_file(job);
    // The length is left open, since the user may stop at any time.
    std::optional<AudioWriter> writer;
    if (!job.output.empty()) writer.emplace(job.output, job.audio, std::nullopt, job.seed);

    SoundSystem system;
    Speaker speaker(system, choose_device(system, job, Direction::output), rate, latency, job.audio.layout);
    std::optional<Microphone> microphone;
    if (job.input == "mic")
        microphone.emplace(system, choose_device(system, job, Direction::input), rate, latency);
    const auto overruns = [&] { return microphone ? microphone->overruns() : 0; };
    Stopwatch stopwatch(processor);
    Pump pump = microphone ? Pump(stopwatch, job, &*microphone, Pump::ReadAhead::no)
                           : Pump(stopwatch, job, file.get());
    std::optional<Recorder> recorder;
    if (writer) recorder.emplace(*writer, rate);

    LiveSession session(job.view);
    const auto time_midi = [&] {
        if (job.midi_out == nullptr) return;
        job.midi_out->follow(to_seconds(pump.position(), rate) - speaker.backlog());
        // At once, since a second Ctrl-C would leave no time.
        if (session.stop_requested()) job.midi_out->stop();
    };
    if (microphone) {
        microphone->start();
        speaker.lead_in();
    }
    for (Block block; (block = pump.next(speaker.block_frames())).frames() > 0;) {
        const Block mix = block.select(0, job.width());
        if (recorder) recorder->write(mix);
        if (job.write_stems) job.write_stems(block);
        speaker.play(mix);
        if (microphone) microphone->keep_up(speaker.latency());
        if (speaker.started()) time_midi();
        if (session.stop_requested()) pump.stop_within(kStopFade);
        session.report(to_seconds(pump.position(), rate), pump.length(), speaker.underruns() + overruns());
    }
    const std::uint64_t input_lost = overruns();
    time_midi();
    speaker.finish();
    if (job.midi_out != nullptr) job.midi_out->finish(to_seconds(pump.position(), rate));
    session.close();
    if (recorder) recorder->finish();
    if (writer) writer->commit();

    report_dropouts(speaker.underruns(), input_lost, latency);
    const Seconds played = to_seconds(std::max<FrameCount>(pump.position(), 1), rate);
    log_info(
        "played {:.1f} s at a latency of {:.1f} ms with {} underrun{}; load {:.1f} %, slowest block of {} "
        "frames {:.3f} ms",
        played.value, 1000 * speaker.latency().value, speaker.underruns(),
        speaker.underruns() == 1 ? "" : "s", 100 * (stopwatch.total / played),
        std::min(speaker.block_frames(), job.block_frames), 1000 * stopwatch.slowest.value);
    return pump.position();
}

}  // namespace conchordal
