#include "hearing/pitch/formats/distributor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conchordal {

Distributor::Distributor(const PitchSettings& settings, const PitchAnalyser& analyser,
                         std::vector<PitchOutput*> outputs, Seconds origin)
    : analyser_(analyser),
      outputs_(std::move(outputs)),
      origin_(origin),
      joiner_(settings.notes, analyser.hop()),
      tonality_(analyser.hop(), origin) {
    if (std::ranges::any_of(outputs_, &PitchOutput::wants_lead)) {
        lead_.emplace(analyser.rate(), [outputs = outputs_, origin](const LeadFrame& frame) {
            for (PitchOutput* output : outputs) output->lead({origin + frame.time, frame.pitch});
        });
    }
    if (std::none_of(outputs_.begin(), outputs_.end(), std::mem_fn(&PitchOutput::wants_beats))) return;
    beats_.emplace(analyser.rate(), [outputs = outputs_, origin](Beat beat) {
        beat.time += origin;
        for (PitchOutput* output : outputs) output->beat(beat);
    });
}

void Distributor::push(std::span<const float> samples) {
    if (beats_) beats_->hear(samples);
    if (lead_) lead_->hear(samples);
}

void Distributor::keep_up() {
    tonality_.set_tuning(analyser_.harmony().tracker().overall_tuning());
    const PitchFrame& moved = in_file_time(analyser_.newest());
    for (PitchOutput* output : outputs_) {
        output->guess(analyser_.harmony().newest_chord());
        output->keep_up(moved, tonality_);
    }
}

void Distributor::hear_harmony(const HarmonyStep& step) {
    tonality_.hear(step);
    const ChordSpan moved{origin_ + step.span.start, origin_ + step.span.end, step.span.chord};
    for (PitchOutput* output : outputs_) output->chord(moved, tonality_);
}

void Distributor::hear(const PitchFrame& frame) {
    tonality_.hear(frame);
    if (frame.index % analyser_.oversampling() == 0) {
        const PitchFrame& moved = in_file_time(frame);
        for (PitchOutput* output : outputs_) output->frame(moved);
    }
    const std::span<const NoteEvent> ended = joiner_.hear(frame);
    pass_on(ended, joiner_.settled_until());
}

const PitchFrame& Distributor::in_file_time(const PitchFrame& frame) {
    if (origin_ == Seconds{0}) return frame;
    moved_ = frame;
    moved_.time += origin_;
    return moved_;
}

void Distributor::finish(Seconds duration) {
    pass_on(joiner_.finish(duration), Seconds{HUGE_VAL});
    tonality_.set_tuning(analyser_.harmony().tracker().overall_tuning());
    if (beats_) beats_->finish(duration);
    if (lead_) lead_->finish();
    for (PitchOutput* output : outputs_) output->finish(origin_ + duration, tonality_);
}

void Distributor::pass_on(std::span<const NoteEvent> ended, Seconds settled) {
    waiting_.insert(ended.begin(), ended.end());
    for (; !waiting_.empty() && waiting_.begin()->onset < settled; waiting_.erase(waiting_.begin())) {
        release_notes(waiting_.begin()->onset);
        overtones_.push(*waiting_.begin());
    }
    release_notes(settled);
}

void Distributor::release_notes(Seconds settled) {
    while (std::optional<NoteEvent> note = overtones_.pop(settled)) {
        ++note_count_;
        note->onset += origin_;
        note->offset += origin_;
        for (PitchOutput* output : outputs_) output->note(*note);
    }
}

}  // namespace conchordal
