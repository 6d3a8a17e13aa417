#include <deque>
#include <filesystem>

#include "core/error.hpp"
#include "graphics/plot/y4m.hpp"
#include "hearing/pitch/formats/output.hpp"
#include "hearing/pitch/views/piano_roll.hpp"
#include "hearing/pitch/views/spiral_picture.hpp"
#include "system/output_file.hpp"

namespace conchordal {
namespace {

class PianoRollFile final : public PitchOutput {
public:
    PianoRollFile(const std::string& path, const PictureSetup& setup)
        : format_(image_format_of(path)),
          file_(path),
          setup_(setup),
          roll_(setup.space, Seconds{1 / setup.fps}) {}

    void frame(const PitchFrame& frame) override { roll_.add(frame); }
    void note(const NoteEvent& note) override { roll_.add(note); }
    void chord(const ChordSpan& step, const Tonality&) override { roll_.add(step); }
    [[nodiscard]] bool wants_beats() const noexcept override { return true; }
    void beat(const Beat& beat) override { roll_.add(beat); }
    void lead(const LeadFrame& frame) override { roll_.add(frame); }

    void finish(Seconds duration, const Tonality& tonality) override {
        Canvas canvas(setup_.width, setup_.height, format_);
        roll_.draw(canvas, setup_.title, duration, tonality);
        file_.write(canvas.encode());
        file_.commit();
    }

private:
    ImageFormat format_;
    OutputFile file_;
    PictureSetup setup_;
    PianoRoll roll_;
};

class SpiralFile final : public PitchOutput {
public:
    SpiralFile(const std::string& path, const PictureSetup& setup, Seconds at)
        : format_(image_format_of(path)), file_(path), setup_(setup), at_(at), scene_(setup.space) {}

    void frame(const PitchFrame& frame) override {
        if (frame.index == 0 || frame.time.value <= at_.value + 0.5 / setup_.fps) scene_.advance(frame);
    }
    void chord(const ChordSpan& step, const Tonality&) override {
        if (step.start <= at_) scene_.take_chord(step.chord);
    }

    void finish(Seconds duration, const Tonality& tonality) override {
        if (at_ > duration)
            fail("--at {}: expected 0 to {:.3f}, the end of the audio", at_.value, duration.value);
        if (const std::optional<KeyFindings> keys = tonality.keys())
            scene_.take_key(key_at(keys->spans, at_));
        Canvas canvas(setup_.width, setup_.height, format_);
        SpiralPicture(setup_.space, setup_.width, setup_.height).draw(canvas, scene_, setup_.title);
        file_.write(canvas.encode());
        file_.commit();
    }

private:
    ImageFormat format_;
    OutputFile file_;
    PictureSetup setup_;
    Seconds at_;
    SpiralScene scene_;
};

class VideoFile final : public PitchOutput {
public:
    VideoFile(const std::string& path, const PictureSetup& setup)
        : file_(path),
          title_(setup.title),
          encoder_(setup.width, setup.height, setup.fps),
          scene_(setup.space),
          picture_(setup.space, setup.width, setup.height),
          canvas_(setup.width, setup.height) {
        if (file_.is_terminal())
            fail("video is not written to a terminal: pipe it to ffmpeg, or name a .y4m file");
        file_.write(encoder_.header());
    }

    void frame(const PitchFrame& frame) override {
        frames_.push_back(frame);
        draw_ready();
    }
    void chord(const ChordSpan& step, const Tonality& so_far) override {
        if (const std::optional<Key> key = so_far.key_estimator().recent()) scene_.take_key(*key);
        chords_.push_back(step);
        draw_ready();
    }
    void finish(Seconds, const Tonality&) override {
        while (!frames_.empty()) draw_next();
        file_.commit();
    }

private:
    /// Each frame waits for its chord, so that the video shows those of `--chords`.
    void draw_ready() {
        while (!frames_.empty() && !chords_.empty()) {
            if (chords_.front().end <= frames_.front().time) {
                chords_.pop_front();
            } else {
                scene_.take_chord(chords_.front().chord);
                draw_next();
            }
        }
    }
    void draw_next() {
        scene_.advance(frames_.front());
        frames_.pop_front();
        picture_.draw(canvas_, scene_, title_);
        file_.write(encoder_.frame(canvas_.pixels()));
    }

    OutputFile file_;
    std::string title_;
    Y4mEncoder encoder_;
    SpiralScene scene_;
    SpiralPicture picture_;
    Canvas canvas_;
    std::deque<PitchFrame> frames_;
    std::deque<ChordSpan> chords_;
};

}  // namespace

std::unique_ptr<PitchOutput> piano_roll_output(const std::string& path, const PictureSetup& setup) {
    return std::make_unique<PianoRollFile>(path, setup);
}

std::unique_ptr<PitchOutput> spiral_output(const std::string& path, const PictureSetup& setup, Seconds at) {
    return std::make_unique<SpiralFile>(path, setup, at);
}

std::unique_ptr<PitchOutput> video_output(const std::string& path, const PictureSetup& setup) {
    const std::string extension = std::filesystem::path(path).extension();
    if (!extension.empty() && extension != ".y4m" && extension != ".Y4M") {
        fail(
            "--video {0}: expected - or a name that ends in .y4m; for other formats use "
            "--video - | ffmpeg -i - -i AUDIO {0}",
            path);
    }
    return std::make_unique<VideoFile>(path, setup);
}

}  // namespace conchordal
