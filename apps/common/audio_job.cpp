#include "common/audio_job.hpp"

#include <utility>
#include <vector>

#include "audio/file/audio_writer.hpp"
#include "common/live_job.hpp"
#include "common/pump.hpp"
#include "core/error.hpp"
#include "dsp/interleave.hpp"
#include "mastering/master.hpp"
#include "mastering/seam.hpp"
#include "midi/midi_out.hpp"
#include "midi/song_input.hpp"
#include "system/log.hpp"
#include "system/progress.hpp"

namespace conchordal {
namespace {

void render_blocks(Pump& pump, const AudioJob& job, const std::function<void(Block)>& take) {
    Progress progress("rendering", pump.length());
    for (Block block; (block = pump.next(job.block_frames)).frames() > 0;) {
        take(block);
        progress.update(to_seconds(pump.position(), job.audio.rate()));
    }
}

/// The level and the start depend on all that follows, so the result waits in a temporary file.
void render_master(Pump& pump, const AudioJob& job, std::optional<AudioWriter>& writer) {
    Spool result(job.audio.rate(), job.width(), job.stems);
    render_blocks(pump, job, [&result](Block block) { result.append(block); });
    const Continuation rest = [&pump](Block block) { pump.run_on(block); };
    if (job.audio.seamless && job.sustained) crossfade_seam(result, rest);
    if (job.audio.seamless && !job.sustained) add_tail(result, rest, job.tail);
    // The writer was opened early to find a bad name in time. Nothing has gone into it yet.
    if (writer && job.played_bpm && writer->format().container != Container::wav) {
        AudioSettings tagged = job.audio;
        tagged.bpm = job.played_bpm();
        writer.emplace(job.output, tagged, result.frames(), job.seed);
    }
    // Without a loop or a gain there is nothing new to limit.
    write_master(result, job.audio, {writer ? &*writer : nullptr, job.write_stems},
                 job.raw || !job.audio.seamless);
}

FrameCount render(Processor& processor, const AudioJob& job) {
    if (job.input == "mic") fail("the microphone needs --live (a file of that name is ./mic)");
    if (job.input.empty() && !job.duration && !job.finished) fail("nothing sets the length: give --duration");
    const std::unique_ptr<AudioSource> input = open_input_file(job);
    Pump pump(processor, job, input.get());
    std::optional<AudioWriter> writer;
    if (!job.output.empty())
        writer.emplace(job.output, job.audio, job.finished ? std::nullopt : pump.total(), job.seed);
    if (writer && job.audio.bitrate_kbps && !is_lossy(writer->format().container))
        log_warning("bitrate has an effect only on a file that ends in .mp3, .opus or .ogg");
    if ((writer || job.write_stems) && (job.audio.seamless || job.audio.loudness_lufs)) {
        render_master(pump, job, writer);
    } else {
        std::vector<float> interleaved;
        render_blocks(pump, job, [&](Block block) {
            if (writer) interleave(block.select(0, job.width()), interleaved);
            if (writer) writer->write(interleaved);
            if (job.write_stems) job.write_stems(block);
        });
        if (writer) writer->commit();
    }
    return pump.position();
}

}  // namespace

AudioJob::AudioJob(const CommonOptions& options, AudioSettings settings)
    : output(options.output), live(options.live), audio(std::move(settings)) {
    if (!live.enabled) return;
    if (std::exchange(audio.seamless, false)) log_warning("no seamless loop is made with --live");
    if (std::exchange(audio.loudness_lufs, std::nullopt)) log_warning("loudness has no effect with --live");
}

std::unique_ptr<AudioSource> open_input_file(const AudioJob& job) {
    const bool skips = job.input_start > Seconds{0};
    if (skips && job.input.empty()) fail("--start is a time in --input: give --input FILE too");
    if (skips && job.input == "mic") fail("--start needs a file: the microphone starts now");
    if (job.input.empty() || job.input == "mic") return nullptr;
    SongInput input = open_input(job.input, job.audio.rate(), job.soundfont, job.audio.seamless);
    if (skips) input = excerpt_of(std::move(input), job.input_start);
    if (job.on_input_beats && !input.beats.empty()) job.on_input_beats(input.beats);
    return std::move(input.audio);
}

std::unique_ptr<MidiOut> open_midi_out(const std::string& name, const CommonOptions& options) {
    if (name.empty()) return nullptr;
    if (!options.live.enabled) fail("--midi-out needs --live; --midi FILE writes a file");
    return std::make_unique<MidiOut>(name);
}

FrameCount run_job(Processor& processor, const AudioJob& job) {
    return job.live.enabled ? play_job(processor, job) : render(processor, job);
}

}  // namespace conchordal
