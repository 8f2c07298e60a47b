#include <fmt/core.h>

#include "readers/support.hpp"
#include "series/timeline.hpp"

using namespace gridbrace;
using namespace gridbrace::test;

namespace {

/// A series as a case reads it. `horizon` and `options` are the insides of their YAML maps.
Series read_file_series(const std::string& path, const std::string& horizon,
                        const std::string& options) {
  const Scratch scratch;
  return read_small_case(scratch,
                         fmt::format("horizon: {{{}}}\ngrid: {{buy_price: {{file: '{}', {}}}}}",
                                     horizon, path, options))
      .data.grid.buy_price;
}

Series series(const std::string& csv, const std::string& horizon = "",
              const std::string& options = "") {
  const Scratch scratch;
  return read_file_series(scratch.write("p.csv", csv), horizon, "column: price, " + options);
}

std::string rows(std::initializer_list<const char*> stamps) {
  std::string csv = "time;price\n";
  int value = 0;
  for (const char* stamp : stamps) {
    csv += fmt::format("{};{}\n", stamp, ++value);
  }
  return csv;
}

const std::string new_year = "start: 2024-01-01 00:00";
const std::string autumn = "steps: 4, start: 2022-10-30 01:00, timezone: Europe/Paris";
const std::string spring = "start: 2022-03-27 01:00, timezone: Europe/Paris";

}  // namespace

TEST_CASE("a table reads the same however it was saved") {
  for (const char* csv : {
           "price\n1.5\n-2\n1234.5\n",
           "\"a;price\"\n\"-;$\"\n\"1;1,5\"\n\"2;-2\"\n\"3;1234,5\"\n",
           "price\n1,5\n-2\n1.234,5\n\n\n",
           "a,price\n1,1.5\n2,-2\n3,\"1,234.5\"\n4,n/e\n",
           "sep=;\na;price\n1;1,5\n2;\u22122\n3;1\u00A0234,5\n",
           "Load, MW;Price [EUR/MWh]\n1,5;1,50 €\n2,5;-2,00 €\n3,5;1.234,50 €",
           "price;;\nSite;7;\n;;\nday; PRICE ;\nMon;1.5;\n;;\nTue;-2;\nWed;1'234.5;\n",
           "# \"hi, {\"a\": 1}\n# a\tprice\n-\tEUR/MWh\n1\t1.5\n# b\n2\t-2\n3\t1.2345e3\n",
           "\"a\nb\", \"price\"\n\"x \"\"y\"\"\", \"1.5\"\nz, -2\nz, +1234.5\n\nBy us, now\n",
       }) {
    INFO(doctest::String(csv));
    CHECK(series(csv) == Series{1.5, -2, 1234.5});
  }
}

TEST_CASE("the decimal mark comes from the column, the file, the delimiter or the case") {
  CHECK(series("a;price\n1;1.234\n2;1.000\n3;7,5\n") == Series{1234, 1000, 7.5});
  CHECK(series("a;price\n0,5;1.234\n2;1.000\n3;7\n") == Series{1234, 1000, 7});
  CHECK(series("a,price\n1,1.234\n2,1.000\n3,7\n") == Series{1.234, 1, 7});
  const std::string unclear = "a;price\n1;1.234\n2;1.000\n3;7\n";
  check_refused([&] { return series(unclear); }, {"p.csv:2: ", "1.234 or 1234", "decimal:"});
  CHECK(series(unclear, "", "decimal: point, scale: 2, offset: 1")[1] == 3);
}

TEST_CASE("a faulty table is refused at its row") {
  check_refused([] { return series("a,price\n1,1\n2,\n3,3\n"); }, {"p.csv:3: ", "empty"});
  check_refused([] { return series("a,price\n1,n/e\n2,2\n3,3\n4,4\n"); }, {"p.csv:2: ", "n/e"});
  check_refused([] { return series("price\n1\n\n3\n4\n5\n"); }, {"p.csv:3: ", "no value"});
  check_refused([] { return series("a,price\n1,1\n2,2\nTotal,3\n"); }, {"2 rows", "3 steps"});
  check_refused([] { return series("a,price\n1,1,5\n2,2,5\n3,3,5\n"); }, {"p.csv:2: "});
  check_refused([] { return series("a,prise\n1,1\n"); }, {"Did you mean \"prise\"?"});
  check_refused([] { return series("price,price\n1,1\n"); }, {"fits both"});
  check_refused([] { return series("\n\n"); }, {"empty"});
  check_refused([] { return series("price" + repeated(",a", 20000) + "\n1,1"); }, {"16384"});
}

TEST_CASE("NaN and infinity are refused in a cell, and where a scale makes them") {
  for (const std::string cell : {"nan", "NaN", "inf", "-Infinity", "1e999", "#DIV/0!"}) {
    check_refused([&] { return series("a,price\n1,1\n2," + cell + "\n3,3\n"); },
                  {"p.csv:3: ", "not a number"});
  }
  check_refused([] { return series("price\n1e300\n2\n3\n", "", "scale: 1e300"); }, {"is inf"});
}

TEST_CASE("common spellings of a time stamp") {
  for (const char* text :
       {"2024-03-25 13:15", "2024-03-25T13:15:00.000Z", "2024-03-25 14:15:00+01:00",
        "2024-03-25T08:15-0500", "2024/3/25 13:15", "20240325:1315", "202403251315",
        "25.03.2024 13:15", "25.3.24, 13.15 Uhr", "25/03/2024 1:15 PM", "25-Mar-24 13:15:00",
        "Mar 25, 2024 1:15\u202Fpm", "Mo, 25. März 2024 14:15 MEZ", "25.03.2024 13:15-13:30",
        "25.03.2024 13:15 - 25.03.2024 13:30",
        "25/03/2024 14:15:00 (CET) - 25/03/2024 15:30:00 (CEST)",
        "2024-03-25T13:15Z/2024-03-25T13:30Z"}) {
    INFO(doctest::String(text));
    const Stamp stamp = parse_stamp(text, DateOrder::day_first).value_or(Stamp{});
    CHECK(stamp.clock_s - stamp.offset_s.value_or(0) == 1711372500);  // date -ud '2024-03-25 13:15'
    CHECK(stamp.end_s.value_or(stamp.clock_s + 900) == stamp.clock_s + 900);
  }
  for (const char* text : {"", "12.5", "1.234.567", "2023-02-29", "2024-01-01 25:00",
                           "2024-01-01 10:00 IST", "2024-01-01 13:00 PM", "1711372500"}) {
    CHECK_FALSE(is_stamp(text));
  }
}

TEST_CASE("finer rows are averaged and coarser ones held") {
  const std::string halves = rows({"2023-12-31 23:30", "2024-01-01 00:00", "2024-01-01 00:30",
                                   "2024-01-01 01:00", "2024-01-01 01:30"});
  CHECK(series(halves, new_year + ", steps: 2") == Series{2.5, 4.5});
  CHECK(series(halves, new_year + ", step_minutes: 15") == Series{2, 2, 3});
  CHECK(series(halves, new_year + ", step_minutes: 20") == Series{2, 2.5, 3});
  CHECK(series(halves, "steps: 1, start: 2024-01-01 01:00, timezone: Europe/Rome",
               "timezone: UTC") == Series{2.5});
  CHECK(series(rows({"2024-01-01", "2024-02-01", "2024-03-01"}), "start: 2024-03-31 21:00") ==
        Series{3, 3, 3});
  CHECK(series(rows({"20240101:0011", "20240101:0111", "20240101:0211"}), new_year) ==
        Series{1, 2, 3});
  CHECK(series(rows({"1.1.2024 0:00:01", "1.1.2024 0:59:59", "1.1.2024 2:00:00"}), new_year) ==
        Series{1, 2, 3});
  CHECK(series(rows({"1.1.2024 0:00 - 1:00", "1.1.2024 1:00 - 1:30", "1.1.2024 1:30 - 2:00"}),
               new_year + ", steps: 2") == Series{1, 2.5});
}

TEST_CASE("stamps may span columns, mark ends or run backwards") {
  for (const char* csv :
       {"Datum;Anfang;Ende;price\n1.1.24;0:00;1:00;1\n1.1.24;1:00;2:00;2\n1.1.24;2:00;3:00;3",
        "price,hour ending\n1,2024-01-01 01:00\n2,2024-01-01 02:00\n3,2024-01-01 03:00",
        "time,price\n2024-01-01 02:00,3\n2024-01-01 01:00,2\n2024-01-01 00:00,1"}) {
    CHECK(series(csv, new_year) == Series{1, 2, 3});
  }
}

TEST_CASE("days of 23 and 25 hours") {
  CHECK(
      series(rows({"30.10.2022 01:00", "30.10.2022 02:00", "30.10.2022 02:00", "30.10.2022 03:00"}),
             autumn) == Series{1, 2, 3, 4});
  CHECK(
      series(rows({"30.10.2022 03:00", "30.10.2022 02:00", "30.10.2022 02:00", "30.10.2022 01:00"}),
             autumn) == Series{4, 3, 2, 1});
  CHECK(series(rows({"29.10.2022", "30.10.2022", "31.10.2022"}),
               "start: 2022-10-30 22:00, timezone: Europe/Paris") == Series{2, 2, 3});
  const std::string with_empty_hour =
      "time,price\n27.03.2022 01:00,1\n27.03.2022 02:00,\n27.03.2022 03:00,2\n27.03.2022 04:00,3\n";
  CHECK(series(with_empty_hour, spring) == Series{1, 2, 3});
  check_refused([&] { return series(replaced(with_empty_hour, ",\n", ",9\n"), spring); },
                {"p.csv:3: ", "does not exist"});
  check_refused(
      [] {
        return series(rows({"30.10.2022 01:00", "30.10.2022 02:00", "30.10.2022 03:00"}), autumn);
      },
      {"p.csv:4: ", "gap", "clock changes"});
  const Scratch scratch;
  CHECK(read_small_case(scratch, "horizon: {start: 2022-10-30 01:00, timezone: Europe/Paris}")
            .step_times == std::vector<std::string>{"2022-10-30 01:00+02:00",
                                                    "2022-10-30 02:00+02:00",
                                                    "2022-10-30 02:00+01:00"});
}

TEST_CASE("a fault matters only inside the horizon") {
  const std::string csv = rows({"1.1.2024 0:00", "1.1.2024 1:00", "1.1.2024 3:00", "1.1.2024 4:00",
                                "1.1.2024 4:00", "1.1.2024 5:00", "soon", "1.1.2024 7:00"});
  const auto from = [&](const char* hour) {
    return [&csv, hour] {
      return series(csv, fmt::format("steps: 2, start: 2024-01-01 {}:00", hour));
    };
  };
  CHECK(from("00")() == Series{1, 2});
  check_refused(from("01"), {"p.csv:4: ", "gap", "02:00"});
  check_refused(from("03"), {"p.csv:6: ", "line 5"});
  check_refused(from("05"), {"p.csv:8: ", "\"soon\""});
  check_refused(from("07"), {"p.csv:9: ", "horizon needs 2024-01-01 08:00"});
  check_refused([] { return series("a,price\n1,1\n", new_year); }, {"no time stamps"});
}

TEST_CASE("the order of day and month is never guessed") {
  const std::string day = "steps: 1, start: 2024-01-02 00:00";
  const std::string unclear = rows({"01/02/2024 00:00", "01/02/2024 01:00"});
  check_refused([&] { return series(unclear, day); }, {"p.csv:2: ", "date_order"});
  CHECK(series(unclear, day, "date_order: month_first") == Series{1});
  CHECK(series(unclear + "01/13/2024 00:00;9\n", day) == Series{1});
}

TEST_CASE("a file without a header, or a file's name given as a column, gets its own remedy") {
  check_refused([] { return series("50\n60\n70\n"); }, {"Add a first line"});
  const Scratch scratch;
  scratch.write("p.csv", "price\n1\n2\n3\n");
  check_refused(
      [&] { return read_small_case(scratch, "profiles: p.csv\ngrid: {buy_price: q.csv}"); },
      {"{file: q.csv, column: NAME}"});
}

TEST_CASE("files in the layouts of four portals load unedited") {
  const auto read = [](const std::string& file, const char* horizon, const char* options) {
    return read_file_series(source_path("tests/readers/portals/" + file), horizon, options);
  };
  const Series prices =
      read("entsoe.csv", "steps: 25, start: 2022-10-30 00:00, timezone: Europe/Paris",
           "column: 'Day-ahead Price [EUR/MWh]'");
  CHECK(Series(prices.begin(), prices.begin() + 5) == Series{80, 81.25, 82.5, 83.75, 85});
  CHECK(read("smard.csv", "steps: 3, start: 2024-03-31 00:00, timezone: Europe/Berlin",
             "column: Netzlast") == Series{9001.75, 9005.75, 9009.75});
  CHECK(read("pvgis.csv", "steps: 3, start: 2023-01-01 00:00", "column: T2m") ==
        Series{2.5, -0.25, 1});
  const char* berlin = "steps: 4, start: 2019-10-27 01:00, timezone: Europe/Berlin";
  CHECK(read("ninja.csv", berlin, "column: electricity") == Series{0.1, 0.2, 0.3, 0.4});
  CHECK(read("ninja.csv", berlin, "column: electricity, timezone: UTC") ==
        Series{0.1, 0.2, 0.3, 0.4});
}
