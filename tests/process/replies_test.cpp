#include "replies.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cmath>
#include <random>

namespace gridbrace::process {
namespace {

const std::vector<std::string> columns{"DG1.on", "DG1.mw", "grid.mw"};

Description described(const std::string& rest) {
  return parse_description(fmt::format(R"({{"protocol":"gridbrace-oracle/1",{}}})", rest), columns,
                           24);
}

}  // namespace

TEST_CASE("a reply is read in any spelling that JSON allows") {
  const std::vector<double> expected{-0.25, 3};
  for (const char* line :
       {R"({"id":7,"values":[-0.25,3]})",
        "\xEF\xBB\xBF { \"values\" : [-25e-2, 3.0], \"id\": 7.0}\r",
        R"({"id":7,"values":[-0.25,3],"error":null,"files":["a\":[[[[[[[[[\\"]})"}) {
    CAPTURE(line);
    CHECK(looks_like_reply(line));
    CHECK(parse_reply(line, 7, 2).values == expected);
  }
  CHECK(parse_reply(R"({"id":1,"values":[1e308]})", 1, 1).values[0] == largest_value);
  CHECK(!looks_like_reply("Simulator 3.1 {ready}"));
  CHECK(!looks_like_reply("{'printed': 1}"));
}

TEST_CASE("no rubbish is taken for a reply") {
  const std::string good = R"({"id":7,"values":[-1]})";
  for (const std::string& line :
       std::vector<std::string>{"",
                                "[-1]",
                                "null",
                                R"({"id":7})",
                                R"({"values":[-1]})",
                                R"({"id":8,"values":[-1]})",
                                R"({"id":"7","values":[-1]})",
                                R"({"id":7,"values":-1})",
                                R"({"id":7,"values":[]})",
                                R"({"id":7,"values":[-1,-1]})",
                                R"({"id":7,"values":[NaN]})",
                                R"({"id":7,"values":[-Infinity]})",
                                R"({"id":7,"values":[-1e999]})",
                                R"({"id":7,"values":[null]})",
                                R"({"id":7,"values":[false]})",
                                R"({"id":7,"values":["-1"]})",
                                R"({"id":7,"values":[[-1]]})",
                                R"({"id":7,"values":[1],"values":[-1]})",
                                R"({"id":7,"values":[-1],"error":"diverged"})",
                                R"({"id":7,"values":[-1],"eror":"diverged"})",
                                R"({"id":7,"error":"diverged","bad_input":1})",
                                good + good,
                                good + '\0' + "x",
                                good + std::string(max_line_bytes, ' '),
                                std::string(100'000, '[')}) {
    CAPTURE(line.substr(0, 60));
    CHECK_THROWS_AS((void)parse_reply(line, 7, 1), Fault);
  }
}

TEST_CASE("a description gives constraints, columns and cost") {
  const Description description = described(
      R"("takes":"schedules","reads":["grid.mw"],"seconds_per_point":2,"version":"v","constraints":
      [{"kind":"a\nb"},{"kind":"k","element":"e","scenario":"s","step":23,"indicator":true}])");
  CHECK(!description.takes_steps);
  CHECK(description.reads_column == std::vector<uint8_t>{0, 0, 1});
  CHECK(description.seconds_per_point == 2);
  CHECK(description.version == "v");
  REQUIRE(description.constraints.size() == 2);
  CHECK(description.constraints[0].kind == "a b");
  CHECK(description.constraints[0].step == GB_NO_STEP);
  CHECK(description.constraints[1].step == 23);
  CHECK(description.constraints[1].flags == GB_CONSTRAINT_INDICATOR);

  for (const char* rest : {R"("constraints":[{"kind":"k"}])", R"("takes":"steps","constraints":[])",
                           R"("takes":"steps","constraints":[{"element":"e"}])",
                           R"("takes":"steps","constraints":[{"kind":"k","step":24}])",
                           R"("takes":"steps","constraints":[{"kind":"k"}],"reads":["DG2.mw"])"}) {
    CAPTURE(rest);
    CHECK_THROWS_AS(described(rest), Fault);
  }
  CHECK_THROWS_AS(described(R"("error":"no storage")"), sdk::BadInput);
  CHECK_THROWS_AS((void)parse_description(R"({"protocol":"gridbrace-oracle/2"})", columns, 24),
                  Fault);
}

TEST_CASE("a mutated line is read soundly or is a fault") {
  const std::string reply = R"({"id":7,"values":[-0.5,1e3],"files":["a"]})";
  const std::string description =
      R"({"protocol":"gridbrace-oracle/1","takes":"steps","constraints":[{"kind":"k","step":1}]})";
  const std::string letters = "{}[]\":,\\-0179e.n\xFF";
  std::mt19937 random(1);
  const auto mutated = [&](std::string line) {
    for (unsigned edits = 1 + random() % 3; edits > 0; --edits) {
      const size_t place = random() % line.size();
      const size_t dropped = random() % 2;
      line =
          line.substr(0, place) + letters[random() % letters.size()] + line.substr(place + dropped);
    }
    return line;
  };
  int accepted = 0;
  for (int round = 0; round < 3000; ++round) {
    try {
      if (round % 2 == 0) {
        const std::vector<double> values = parse_reply(mutated(reply), 7, 2).values;
        REQUIRE(values.size() == 2);
        CHECK(std::isfinite(values[0] + values[1]));
      } else {
        CHECK(parse_description(mutated(description), columns, 24).constraints.at(0).step < 24);
      }
      ++accepted;
    } catch (const Fault&) {
    }
  }
  CHECK(accepted > 10);
}

}  // namespace gridbrace::process
