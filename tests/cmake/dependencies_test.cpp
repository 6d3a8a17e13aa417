// What configuring says of a library that will not do.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/sandbox.hpp"

namespace conchordal::test {
namespace {

/// CMake's complaint on one line.
std::string complaint(const Sandbox& box, std::string_view arguments) {
    const Outcome outcome =
        box.run(fmt::format("PKG_CONFIG_PATH=$PWD:${{PKG_CONFIG_PATH:-}} cmake -S \"$SRC\" -B build -G Ninja "
                            "{} 2>&1 | tr -s ' \\n' ' '",
                            arguments));
    CHECK(outcome.status != 0);
    return outcome.out;
}

TEST_CASE("a library that is too old or missing is named at configure time, with the version needed") {
    const Sandbox box;
    box.write("sndfile.pc", "Name: sndfile\nDescription: as in Ubuntu 22.04\nVersion: 1.0.31\n");
    CHECK_THAT(complaint(box, ""), contains("sndfile 1.0.31 is too old: Conchordal needs 1.1 or later"));

    box.write("fmt-config.cmake", "");
    box.write("fmt-config-version.cmake", "set(PACKAGE_VERSION 8.1.1)\n");
    CHECK_THAT(complaint(box, "-Dfmt_DIR=\"$PWD\""),
               contains("fmt 8.1.1 is too old: Conchordal needs 9.1 or later"));
    CHECK_THAT(complaint(box, "-Ufmt_DIR -DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON"),
               contains("hwy was not found: Conchordal needs 1.0.3 or later"));
}

TEST_CASE("the headers of a library outside /usr are searched where it says they are") {
    const Sandbox box;
    box.must(R"sh(for name in flac libopusenc ogg opus rtmidi vorbis vorbisenc; do
            mkdir -p elsewhere/$name
            printf 'Name: %s\nDescription:\nVersion: 9\nCflags: -I%s\n' $name "$PWD/elsewhere/$name" >$name.pc
        done
        mkdir -p elsewhere/mp3/lame; touch elsewhere/mp3/lame/lame.h
        PKG_CONFIG_PATH=$PWD:${PKG_CONFIG_PATH:-} cmake -S "$SRC" -B build -G Ninja -DCMAKE_INCLUDE_PATH="$PWD/elsewhere/mp3")sh");
    CHECK(box.must("grep -ohE -- '-isystem[^ ]*/elsewhere/[a-z0-9]+' build/build.ninja | sort -u | wc -l") ==
          "8\n");
}

}  // namespace
}  // namespace conchordal::test
