#include "orbit/sound.hpp"

#include <algorithm>

#include "common/audio_job.hpp"
#include "core/error.hpp"
#include "effects/chain.hpp"
#include "effects/limiter.hpp"
#include "mastering/seam.hpp"
#include "midi/soundfont.hpp"
#include "orbit/formats/orbit_midi.hpp"
#include "orbit/formats/playlist.hpp"
#include "orbit/loop.hpp"
#include "orbit/performance.hpp"
#include "orbit/views/explorer.hpp"
#include "system/log.hpp"

namespace conchordal::orbit {
namespace {

bool needs_synth(const std::vector<Setlist>& lists) {
    for (const Setlist& list : lists) {
        for (const Cue& cue : list.cues) {
            if (plays_notes(cue.snapshot->mode)) return true;
        }
    }
    return false;
}

/// If the lists play notes, and all at one tempo.
std::optional<double> steady_tempo(const std::vector<Setlist>& lists) {
    if (!needs_synth(lists)) return std::nullopt;
    const double bpm = lists.front().settings.tempo_bpm;
    const auto keeps_it = [bpm](const Setlist& list) { return list.settings.tempo_bpm == bpm; };
    return std::all_of(lists.begin(), lists.end(), keeps_it) ? std::optional(bpm) : std::nullopt;
}

/// The lists, `loops` times over. Throws if that is too many starts.
Schedule whole_schedule(const OrbitSettings& settings, std::vector<Setlist> lists) {
    double starts = 0;
    for (const Setlist& list : lists) {
        for (const Cue& cue : list.cues)
            starts += static_cast<double>(cue.snapshot->repeats) * settings.loops;
    }
    check_starts(starts);
    return {std::move(lists), settings.loops, static_cast<std::uint64_t>(settings.seed),
            settings.audio.rate()};
}

/// Which lists go on for as long as the job does.
struct Repetition {
    bool fills = false;  ///< One point, over and over.
    bool goes_round = false;

    [[nodiscard]] bool is_endless(const OrbitSettings& settings) const noexcept {
        return settings.loops == 1 && (fills || goes_round);
    }
};

Schedule schedule_of(const OrbitSettings& settings, std::vector<Setlist> lists, Repetition repetition) {
    // A wave that fills the duration by itself must not be started again by a preset's overlap.
    if (repetition.fills) {
        lists.front().settings.overlap = Seconds{0};
        lists.front().settings.spacing = 0;
    }
    if (!repetition.is_endless(settings)) return whole_schedule(settings, std::move(lists));
    return {std::move(lists), Schedule::kForever, static_cast<std::uint64_t>(settings.seed),
            settings.audio.rate()};
}

}  // namespace

std::string midi_file_of(const OrbitSettings& settings, std::vector<Setlist> lists, bool one_point) {
    if (!settings.duration || !(needs_synth(lists) || settings.list.loop))
        return midi_bytes(whole_schedule(settings, std::move(lists)));
    const bool fills = one_point && settings.point.repeats == 1 && !settings.audio.seamless;
    return midi_bytes(schedule_of(settings, std::move(lists), {fills, settings.list.loop}),
                      settings.duration);
}

void sound(const OrbitSettings& settings, std::vector<Setlist> lists, bool one_point,
           const std::string& capture_path, const CommonOptions& common, MidiOut* port) {
    const Hz rate = settings.audio.rate();
    const auto seed = static_cast<std::uint64_t>(settings.seed);
    const bool has_keys = common.live.enabled && shows_live_view();
    const bool is_loop = settings.audio.seamless && !common.live.enabled;
    const bool sustained = is_loop && is_one_wave(lists);
    Snapshot long_wave;
    if (sustained) {
        Cue& cue = lists.front().cues.front();
        long_wave = *cue.snapshot;
        long_wave.length = settings.duration.value_or(Seconds{0}) + 2 * kLongestOverrun;
        cue.snapshot = &long_wave;
    }
    const bool fills =
        is_loop ? sustained : one_point && settings.point.repeats == 1 && (settings.duration || has_keys);
    const Repetition repetition{fills, settings.list.loop && (settings.duration || common.live.enabled)};
    const bool endless = repetition.is_endless(settings);
    const std::unique_ptr<NoteSynth> synth =
        needs_synth(lists) ? open_soundfont(settings.soundfont, rate) : nullptr;
    const std::optional<double> bpm = steady_tempo(lists);
    Schedule schedule = schedule_of(settings, std::move(lists), repetition);

    AudioJob job(common, settings.audio);
    job.audio.bpm = bpm;
    job.seed = seed;
    job.duration = settings.duration;
    job.sustained = sustained;
    job.midi_out = port;
    job.raw = settings.raw;
    if (!job.duration && !endless && !has_keys) {
        const FrameCount limit = to_frames(kLongestRender, rate);
        const FrameCount length = length_of(schedule, settings.tail, limit);
        if (length > limit)
            fail("this would last over {} s, the limit: give a --duration", kLongestRender.value);
        job.duration = to_seconds(length, rate);
    }

    Performance performance(std::move(schedule), {settings.raw, settings.gain, settings.tail, seed},
                            synth.get());
    if (port != nullptr) performance.send_notes_to(*port);
    Limiter limiter(rate);
    Chain chain{&performance};
    if (!settings.raw) chain.add(limiter);

    std::optional<Explorer> explorer;
    FrameCount position = 0;
    if (has_keys) {
        job.view = &explorer.emplace(settings, capture_path, endless);
        job.before_block = [&] { explorer->direct(performance); };
        job.after_block = [&](const Rendered& rendered) {
            position = rendered.position + static_cast<FrameCount>(rendered.output.frames());
            explorer->observe(performance);
        };
        // The keys move the end.
        job.finished = [&] { return position >= performance.end().value_or(position + 1); };
    }
    run_job(chain, job);
    if (!settings.raw) log_info("the limiter took off up to {:.1f} dB", limiter.deepest_reduction().value);
}

}  // namespace conchordal::orbit
