#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "packed_sheet.hpp"
#include "report/stored_json.hpp"
#include "series/workbook.hpp"

namespace {

std::string many(const std::string& text, size_t count) {
  std::string all;
  while (count-- > 0) {
    all += text;
  }
  return all;
}

nlohmann::json stored(const std::string& text) {
  return gridbrace::report::parse_stored_json<nlohmann::json>(text, {"result.json"});
}

}  // namespace

TEST_CASE("a stored file is read without its audit, and with all else") {
  CHECK(stored(R"({"a": "audit", "b": {"audit": {"c": 1}}, "audit": {"d": ["}\"", {}]}, "e": [2]})")
            .dump() == R"({"a":"audit","audit":{},"b":{"audit":{"c":1}},"e":[2]})");
  CHECK_THROWS_WITH(stored("{\"audit\": {\n\"a\": 1\n},\n x}"),
                    doctest::Contains("result.json:4:"));
  CHECK_THROWS_WITH(stored(R"({"audit": {"a": [1)"), doctest::Contains("not valid JSON"));
  CHECK_THROWS_WITH(stored(many("[", 65)), doctest::Contains("limit of 64 levels"));
}

TEST_CASE("a workbook with too many sheets is refused") {
  const auto open = [](size_t sheets) {
    const std::string list = many(R"(<sheet name="S" id="1"/>)", sheets);
    return gridbrace::Workbook(gridbrace::fuzz::packed_sheet("<a/>", list), "p.xlsx")
        .sheets()
        .size();
  };
  CHECK(open(10'000) == 10'000);
  CHECK_THROWS_WITH(open(10'001), doctest::Contains("limit of 10000 sheets"));
}
