#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>

#include "audio/excerpt.hpp"
#include "audio/file/audio_reader.hpp"
#include "common/command_line.hpp"
#include "common/listening.hpp"
#include "core/error.hpp"
#include "hearing/pitch/variable_q.hpp"
#include "hearing/pitch/views/live_spiral.hpp"
#include "pitchvis/analysis.hpp"
#include "system/depfile.hpp"

namespace conchordal {
namespace {

constexpr Tool kTool{
    .name = "cc-pitchvis",
    .summary = "find the notes, tune, chords, bass, key and tuning of a recording, and show them",
    .description =
        "Prints a summary of each file: its key, tonic, tuning, chroma and calmness. For one file it also "
        "writes the analysis frame by frame, the notes or the lead line as a table or MIDI, the chords, a "
        "take "
        "for cc-render, a piano roll, or a video of the pitch spiral. With --live it plays the file, or "
        "listens to the microphone, and draws the spiral.",
    .format = "conchordal.pitchvis",
    .output_help = "the summaries, as JSON Lines, in place of standard output",
    .plot_help = "draw a piano roll over the spectrogram, or with --at the spiral, as PNG or SVG",
    .live = true,
    .examples = {{{"Transcribe a recording, and see what was heard",
                   "cc-pitchvis song.flac --notes song.mid --plot roll.png"},
                  {"Make a video of the spiral",
                   "cc-pitchvis song.flac --video - | ffmpeg -i - -i song.flac song.mp4"}}}};

struct Request {
    std::vector<std::string> files;
    std::string frames;
    std::string notes;
    std::string melody;
    std::string take;
    std::string bpm;
    std::string chords;
    std::string video;
    std::string size = "1280x720";
    std::string title;
    std::optional<Seconds> at;
    Seconds start;
    std::optional<Seconds> duration;
    bool json = false;
};

void declare_options(CommandLine& cli, Request& request) {
    constexpr double kLongest = 1e6;
    cli.positional("FILE", request.files, "audio files; - is standard input");
    cli.option("--frames", "FILE", request.frames,
               "write calmness, bass, notes and peaks over time, as .jsonl or .csv");
    cli.option("--notes", "FILE", request.notes, "write the notes as .csv or .mid");
    cli.option("--melody", "FILE", request.melody,
               "write the lead line as .csv or .mid, and draw it in the plot");
    cli.option("--take", "FILE.toml", request.take,
               "write the key, tempo, bars, chords and lead line as a scenario for cc-render");
    cli.option("--bpm", "N|auto", request.bpm,
               "tempo of a .mid file (default 120) or a take (default auto); auto follows the music's beats "
               "and bars");
    cli.option("--chords", "FILE", request.chords, "write the chords as .csv or .lab");
    cli.option("--video", "FILE", request.video, "write the spiral as Y4M video; - is standard output");
    cli.option("--size", "WxH", request.size, "pixels of the video and the plot (default 1280x720)");
    cli.option("--title", "TEXT", request.title,
               "caption of the video and the plot (default the file's name)");
    cli.flag("--json", request.json, "print JSON even to a terminal");
    cli.options()
        .add("at", request.at, {0, kLongest}, "have --plot draw the spiral at this time")
        .with_flag("--at");
    cli.options()
        .add("start", request.start, {0, kLongest}, "begin this far into the audio")
        .with_flag("--start");
    cli.options()
        .add("duration", request.duration, {0, kLongest}, "stop after this much audio")
        .with_flag("--duration");
}

PictureSetup picture_setup(const Request& request, const PitchSettings& settings) {
    constexpr int kSmallest = 144;
    constexpr int kLargest = 7680;
    PictureSetup setup{request.title, vqt_space(settings.vqt), settings.fps};
    const char* const end = request.size.data() + request.size.size();
    const char* const cross = std::from_chars(request.size.data(), end, setup.width).ptr;
    const bool whole =
        cross != end && *cross == 'x' && std::from_chars(cross + 1, end, setup.height).ptr == end;
    if (!whole || std::min(setup.width, setup.height) < kSmallest ||
        std::max(setup.width, setup.height) > kLargest) {
        fail("--size {}: expected WIDTHxHEIGHT, each from {} to {}", request.size, kSmallest, kLargest);
    }
    if (!request.video.empty() && (setup.width % 2 != 0 || setup.height % 2 != 0)) {
        fail("--size {}: expected even numbers for a video", request.size);
    }
    if (setup.title.empty() && request.files.front() != "-") {
        setup.title = std::filesystem::path(request.files.front()).stem();
    }
    return setup;
}

MidiTempo midi_tempo(const std::string& text) {
    constexpr double kSlowest = 20;
    constexpr double kFastest = 999;
    if (text.empty() || text == "auto") return {.follows_beats = !text.empty()};
    double bpm = 0;
    const char* const end = text.data() + text.size();
    const bool valid =
        std::from_chars(text.data(), end, bpm).ptr == end && bpm >= kSlowest && bpm <= kFastest;
    if (!valid) fail("--bpm {}: expected auto, or a number from {} to {}", text, kSlowest, kFastest);
    return {.bpm = bpm};
}

/// The paths of the outputs other than the summary, each empty unless it is asked for.
std::array<std::string, 7> detail_paths(const Request& request, const CommonOptions& common) {
    return {request.frames, request.notes, request.melody, request.take,
            request.chords, request.video, common.plot};
}

/// How many outputs other than the summary go to standard output.
long count_streams(const Request& request, const CommonOptions& common) {
    const auto paths = detail_paths(request, common);
    return std::count(paths.begin(), paths.end(), "-") +
           std::count(paths.begin(), paths.end(), "/dev/stdout");
}

void check(const Request& request, const CommonOptions& common) {
    if (request.files.empty()) fail("no audio to analyse: give a FILE, - or --live");
    if (request.at && common.plot.empty()) fail("--at chooses the moment of a picture: give --plot FILE too");
    if (request.at && *request.at < request.start)
        fail("--at {} is before --start {}: both count from the start of the file", request.at->value,
             request.start.value);
    if (!request.bpm.empty() && request.take.empty() && !is_midi_name(request.notes) &&
        !is_midi_name(request.melody)) {
        if (!request.notes.empty())
            fail("--notes {}: expected a name that ends in .mid, since --bpm is given", request.notes);
        fail(
            "--bpm is the tempo of a MIDI file or a take: give --notes FILE.mid, --melody FILE.mid or --take "
            "too");
    }
    const bool details = !std::ranges::all_of(detail_paths(request, common), &std::string::empty);
    if (request.files.size() > 1 && (details || common.live.enabled)) {
        fail(
            "{} files were given: --frames, --notes, --melody, --take, --chords, --plot, --video and --live "
            "take one",
            request.files.size());
    }
    if (count_streams(request, common) + (common.output == "-" ? 1 : 0) > 1) {
        fail("standard output (-) is named for more than one output: write the others to files");
    }
}

std::vector<std::unique_ptr<PitchOutput>> open_outputs(const Request& request, const std::string& plot,
                                                       const PictureSetup& setup) {
    std::vector<std::unique_ptr<PitchOutput>> outputs;
    if (!request.frames.empty()) outputs.push_back(frames_output(request.frames));
    if (!request.notes.empty()) outputs.push_back(notes_output(request.notes, midi_tempo(request.bpm)));
    if (!request.melody.empty()) outputs.push_back(melody_output(request.melody, midi_tempo(request.bpm)));
    if (!request.take.empty()) outputs.push_back(take_output(request.take, midi_tempo(request.bpm).bpm));
    if (!request.chords.empty()) outputs.push_back(chords_output(request.chords));
    if (!request.video.empty()) outputs.push_back(video_output(request.video, setup));
    if (!plot.empty()) {
        outputs.push_back(request.at ? spiral_output(plot, setup, *request.at)
                                     : piano_roll_output(plot, setup));
    }
    return outputs;
}

Value analyse_live(const LiveOptions& live, const std::string& file, Seconds start, AnalysisJob job) {
    LiveSpiral spiral(vqt_space(job.settings.vqt));
    job.outputs.push_back(&spiral);
    Value summary;
    listen({live, file, job.duration, &spiral, start},
           [&](AudioSource& source) { summary = analyse_pitch(source, file, job); });
    return summary;
}

int run(CommandLine& cli) {
    AnalysisJob job;
    Request request;
    declare_options(cli, request);
    if (!cli.resolve(parameters_of(job.settings))) return 0;

    const CommonOptions& common = cli.common();
    job.live = common.live.enabled;
    job.duration = request.duration;
    job.shows_progress = !job.live && request.files.size() == 1;
    if (job.live && request.files.empty()) request.files = {"mic"};
    if (job.live && request.frames.empty() && !shows_live_view() && count_streams(request, common) == 0 &&
        common.output != "-") {
        request.frames = "-";
    }
    check(request, common);
    note_input(request.files.front());  // before an output of the same name can be opened
    const auto outputs = open_outputs(request, common.plot, picture_setup(request, job.settings));
    for (const auto& output : outputs) job.outputs.push_back(output.get());

    const auto summarize = [&](const std::string& file) {
        if (job.live) return analyse_live(common.live, file, request.start, job);
        AudioReader reader(file);
        ExcerptSource excerpt(reader, request.start);
        return analyse_pitch(excerpt, file, job);
    };
    SummaryJob summaries{request.files, summarize,      summary_columns(),
                         request.json,  common.threads, common.output};
    if (!outputs.empty()) {
        // Here an error ends the run, and so keeps all the outputs from appearing.
        summaries.summarize = [summary = summarize(request.files.front())](const std::string&) {
            return summary;
        };
        if (count_streams(request, common) > 0 && common.output.empty()) return 0;
    }
    return print_summaries(summaries);
}

}  // namespace
}  // namespace conchordal

int main(int argc, char** argv) {
    return conchordal::run_tool(conchordal::kTool, argc, argv, conchordal::run);
}
