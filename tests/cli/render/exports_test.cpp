#include <fmt/format.h>

#include <array>
#include <map>
#include <set>
#include <utility>

#include "cli/render/events.hpp"
#include "core/notes.hpp"
#include "piece/views/tracks.hpp"
#include "settings/value_text.hpp"
#include "support/audio.hpp"
#include "support/catch.hpp"
#include "support/sandbox.hpp"

using namespace conchordal;
using namespace conchordal::test;

namespace {

const std::string kPiece = R"(
    title = "A <small> piece"
    duration = 4
    scene = [{ name = "start" }, { at = 2, name = "turn & end" }]
    set = [{ at = 1, over = 1, tag = "slide", freq = 520 }]
    release = [{ at = 3, tag = "slide" }]
    [[spawn]]
    tag = "anchor"
    freq = "C4"
    amp = 0.2
    commitment = 1
    [[spawn]]
    tag = "slide"
    at = 0.5
    freq = 395
    pan = -1
    commitment = 1
    [[spawn]]
    tag = 'a/"beat"'
    at = 1
    freq = "A5"
    commitment = 1
    brain = { rate = 2, decay = 0.4, pattern = [1, 0.25] }
    [[spawn]]
    tag = "ghost"
    freq = "E3"
    commitment = 1
    audible = false
)";

struct MpeNote {
    int channel = 0;
    int velocity = 0;
    double start = 0;
    double end = -1;
    double first_pitch = 0;  // as a fractional note number
    double last_pitch = 0;
};

/// A file of one track, read as a synthesiser would. It fails the test if notes share a channel.
class MpePlayer {
public:
    explicit MpePlayer(const std::string& bytes) : bytes_(bytes) {
        REQUIRE(bytes.starts_with("MThd"));
        place_ = 10;
        REQUIRE(whole(2) == 1);
        const double ticks_per_beat = whole(2);
        place_ += 4;
        REQUIRE(static_cast<std::size_t>(whole(4)) == bytes.size() - 22);
        while (place_ < bytes.size()) {
            length += quantity() / ticks_per_beat * beat_;
            const int status = whole(1);
            if (status == 0xFF) {
                meta();
            } else {
                message(status >> 4, status & 15);
            }
        }
    }

    std::vector<MpeNote> notes;
    std::map<std::string, double> markers;
    std::array<int, 16> pan{};
    int zone = 0;
    double length = 0;

private:
    int whole(int size) {
        int value = 0;
        while (size-- > 0) value = value << 8 | static_cast<unsigned char>(bytes_.at(place_++));
        return value;
    }

    int quantity() {
        int value = 0;
        for (int byte = 0x80; byte >= 0x80; value = value << 7 | (byte & 0x7F)) byte = whole(1);
        return value;
    }

    void meta() {
        const int type = whole(1);
        const auto size = static_cast<std::size_t>(quantity());
        if (type == 0x06) markers[bytes_.substr(place_, size)] = length;
        if (type == 0x51) {
            beat_ = whole(3) / 1e6;
        } else {
            place_ += size;
        }
    }

    void message(int kind, int number) {
        Channel& channel = channels_[static_cast<std::size_t>(number)];
        const int first = whole(1);
        const int second = kind == 0xD ? 0 : whole(1);
        if (kind == 0x9) {
            REQUIRE(channel.key < 0);
            channel.key = first;
            channel.note = notes.size();
            notes.push_back({number, second, length, -1, first + channel.bend, 0});
        } else if (kind == 0x8) {
            REQUIRE(channel.key == first);
            notes[channel.note].end = length;
            notes[channel.note].last_pitch = first + channel.bend;
            channel.key = -1;
        } else if (kind == 0xE) {
            channel.bend = channel.range * ((second << 7 | first) / 8192.0 - 1);
        } else if (kind == 0xB) {
            if (first == 10) pan[static_cast<std::size_t>(number)] = second;
            if (first == 100) channel.parameter = second;
            if (first == 6 && channel.parameter == 0) channel.range = second;
            if (first == 6 && channel.parameter == 6 && number == 0) zone = second;
        }
    }

    struct Channel {
        int key = -1;
        std::size_t note = 0;
        double bend = 0;
        double range = 2;
        int parameter = 127;
    };

    std::string bytes_;
    std::size_t place_ = 0;
    double beat_ = 0.5;
    std::array<Channel, 16> channels_;
};

/// The second number after the last `opening` before `anchor`, in an SVG.
double height_before(const std::string& svg, std::size_t anchor, std::string_view opening) {
    REQUIRE(anchor != std::string::npos);
    const std::size_t start = svg.find(' ', svg.rfind(opening, anchor) + opening.size()) + 1;
    return parse_number(svg.substr(start, svg.find_first_of(" )", start) - start)).value_or(-1);
}

}  // namespace

TEST_CASE("the report tells each voice's life in order of time") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    const std::string report = box.must("cc-render piece.toml --report -");
    double time = 0;
    std::set<double> born;
    for (const Value& event : events_with(report)) {
        CHECK(number(event, "t") >= std::exchange(time, number(event, "t")));
        if (event.find("event")->text() == "birth") CHECK(born.insert(number(event, "id")).second);
        CHECK(born.contains(number(event, "id")));
        for (const char* key : {"hz", "energy", "consonance"}) CHECK(std::isfinite(number(event, key)));
    }
    CHECK(born.size() == 4);
    CHECK(events_with(report, R"("event":"state","id":1,)").size() == 40);
    CHECK(events_with(report, R"("parent":null)").size() == 4);
    CHECK(onset_times(report, "a/\"beat\"").size() == 6);
    const std::vector<Value> deaths = events_with(report, R"("event":"death")");
    REQUIRE(deaths.size() == 1);
    CHECK(number(deaths[0], "t") == Approx(3).margin(0.002));
    CHECK(number(deaths[0], "hz") == Approx(520).margin(0.01));
    CHECK(deaths[0].find("cause")->text() == "released");
}

TEST_CASE("there is a stem for each audible tag, and the stems add up to the mix") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    box.must("cc-render piece.toml -o mix.wav --stems parts/all --set gain=-3");
    CHECK(box.must("LC_ALL=C ls parts/all") == "a_\"beat\".wav\nanchor.wav\nslide.wav\n");
    const Audio anchor = read_audio(box.path("parts/all/anchor.wav"));
    const Audio slide = read_audio(box.path("parts/all/slide.wav"));
    const Audio beat = read_audio(box.path("parts/all/a_\"beat\".wav"));
    const Audio whole = read_audio(box.path("mix.wav"));
    CHECK(frequency_of(anchor.left()).value == Approx(261.63).margin(0.01));
    CHECK(peak(slide.right()) < 1e-6);
    CHECK(largest_difference(mix({anchor.left(), slide.left(), beat.left()}), whole.left()) < 1e-6);
    CHECK(largest_difference(mix({anchor.right(), slide.right(), beat.right()}), whole.right()) < 1e-6);
}

TEST_CASE("MIDI holds each audible note on a channel of its own, in tune to a cent") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    box.must("cc-render piece.toml --midi piece.mid");
    CHECK((box.must("cc-render piece.toml --midi - | cat") == box.read("piece.mid")));
    const MpePlayer played(box.read("piece.mid"));
    CHECK(played.zone == 15);
    CHECK(played.length == Approx(4).margin(0.001));
    CHECK(played.markers.at("turn & end") == Approx(2).margin(0.001));
    REQUIRE(played.notes.size() == 8);

    const MpeNote& anchor = played.notes[0];
    CHECK(anchor.first_pitch == Approx(60).margin(0.01));
    CHECK(anchor.end == Approx(4).margin(0.001));
    const MpeNote& slide = played.notes[1];
    CHECK(slide.start == Approx(0.5).margin(0.002));
    CHECK(slide.end == Approx(3.15).margin(0.15));
    CHECK(slide.first_pitch == Approx(to_midi(Hz{395})).margin(0.01));
    CHECK(slide.last_pitch == Approx(to_midi(Hz{520})).margin(0.01));
    CHECK(played.pan[static_cast<std::size_t>(slide.channel)] <= 1);
    CHECK(anchor.velocity == Approx(slide.velocity * std::sqrt(2)).margin(1.5));
    for (std::size_t i = 2; i < 8; ++i) {
        const MpeNote& note = played.notes[i];
        CHECK(note.start == Approx(0.5 * static_cast<double>(i)).margin(0.003));
        CHECK(note.end - note.start == Approx(0.4 * 24 / 60).margin(0.05));
        CHECK(note.first_pitch == Approx(81).margin(0.01));
        CHECK((note.channel != 0 && note.channel != 9));
    }
    CHECK(played.notes[2].velocity == Approx(2 * played.notes[3].velocity).margin(2));
}

TEST_CASE("MIDI stays valid with more voices than channels, and says so") {
    const Sandbox box;
    box.write("crowd.toml", R"(
        duration = 6
        spawn = [{ tag = "low", count = 12, range = [8, 200], method = "uniform", life = { lifespan = 2 } },
                 { tag = "late", count = 6, at = 0.2, fade_in = 3 },
                 { count = 30, at = 3, range = [200, 24000], method = "uniform", brain = { type = "kuramoto", rate = 9 } }]
        set = [{ at = 3.5, over = 1, tag = "late", freq = 20000 }])");
    const Outcome outcome = box.run("cc-render crowd.toml --midi crowd.mid");
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, contains("15 channels"));
    int late = 0;
    for (const MpeNote& note : MpePlayer(box.read("crowd.mid")).notes) {
        CHECK(note.end >= note.start);
        if (note.start > 2 && note.start < 3) ++late;
    }
    CHECK(late == 3);
}

TEST_CASE("the score draws a voice at its note, with the title, tags and scenes as text") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    box.must("cc-render piece.toml --plot score.svg");
    const std::string svg = box.read("score.svg");
    for (const char* text :
         {">A &lt;small&gt; piece<", ">turn &amp; end<", ">anchor<", ">time (s)<", ">4 voices in 4 s"}) {
        CHECK(svg.find(text) != std::string::npos);
    }
    // The first path in the first tag's colour, 0xFFC46B, is the anchor's.
    const std::size_t path = svg.find("d=\"M ", svg.find("76.86"));
    CHECK(height_before(svg, path, "d=\"M ") ==
          Approx(height_before(svg, svg.find(">C4<"), "translate(")).margin(1));
}

TEST_CASE("side outputs leave the audio as it is, and are the same with any threads") {
    const Sandbox box;
    box.write("piece.toml",
              kPiece + "[[spawn]]\ncount = 5\nbrain = { type = 'kuramoto' }\nlife = { type = 'sustain' }\n");
    box.must("cc-render piece.toml -o plain.wav");
    for (const int threads : {1, 2}) {
        box.must(
            fmt::format("mkdir {0}; cc-render piece.toml --threads {0} -o {0}/out.wav --plot {0}/score.png "
                        "--midi {0}/out.mid --report {0}/out.jsonl --stems {0}",
                        threads));
    }
    CHECK(box.run("diff -r 1 2 && cmp plain.wav 1/out.wav").status == 0);
    CHECK(box.read("1/score.png").starts_with("\x89PNG"));
}

TEST_CASE("side outputs are valid for a piece of no length, and a bad name fails before any is written") {
    const Sandbox box;
    box.write("piece.toml", kPiece);
    CHECK(box.run("cc-render piece.toml -o out.wav --report out.jsonl --plot score.pdf").status == 2);
    CHECK(box.run("cc-render piece.toml -o out.wav --plot score.png --midi no/such/out.mid").status == 2);
    CHECK(box.must("ls") == "piece.toml\n");
    box.must("cc-render piece.toml --duration 0 --plot score.png --midi out.mid --stems .");
    CHECK(box.read("score.png").starts_with("\x89PNG"));
    CHECK(MpePlayer(box.read("out.mid")).notes.empty());
    CHECK(read_audio(box.path("anchor.wav")).frames() == 0);
}

TEST_CASE("the score's tracks stay within their budget, and a crowd does not push out a lone voice") {
    const Seconds hop{0.02};
    const LandscapeFrame frame(Log2Space(Hz{55}, 10, 96));
    const BandStates bands{};
    Tracks tracks(2, hop);
    std::vector<VoiceState> voices(400);
    LifeEvent birth;
    birth.kind = LifeEvent::Kind::birth;
    for (std::uint32_t i = 0; i < voices.size(); ++i) {
        birth.voice = voices[i] = {.id = i + 1, .tag = i == 7 ? 1U : 0U, .pitch = Hz{100.0 + i}, .goal = {}};
        tracks.note(birth);
    }
    for (int step = 0; step < 10'000; ++step) tracks.follow({hop * step, voices, frame, bands});

    std::size_t points = 0;
    for (const auto& [id, track] : tracks.all()) points += track.points.size();
    CHECK(points <= Tracks::kMaxPoints);
    CHECK(tracks.all().size() > 40);
    REQUIRE(tracks.all().contains(8));
    CHECK(tracks.all().at(8).points.size() >= 1500);
    CHECK(tracks.all().at(8).points.size() <= 3001);
    CHECK(tracks.all().at(8).points.back().seconds > 199.8);
}
