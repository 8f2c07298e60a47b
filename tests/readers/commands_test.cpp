/// The readers as users meet them, through the program.
#include <fmt/core.h>

#include <set>

#include "readers/support.hpp"
#include "support/encoding.hpp"
#include "support/split.hpp"

using namespace gridbrace;
using namespace gridbrace::test;

namespace {

/// Compares the keys of each map in a schema with those that the program says it allows there,
/// and tries NaN and infinity for each number.
class SchemaProbe {
 public:
  SchemaProbe(const std::string& format, const std::string& base, std::vector<std::string> command)
      : schema_(parse_yaml(read_file(source_path("configs/schemas/" + format + ".schema.json")),
                           {format, 1}, "")),
        command_(std::move(command)) {
    scratch_.write("small.m", small_network);
    scratch_.write("p.csv", "p\n1\n2\n3\n");
    scratch_.write("small.yaml", small_case);
    scratch_.write("base.yaml", base);
    visit(schema_, "@");
  }

  size_t maps_probed = 0;
  size_t numbers_probed = 0;

 private:
  /// `document` is YAML with an @ where the schema's value goes.
  void visit(const Node& schema, const std::string& document) {
    if (takes_number(schema)) {
      try_non_finite(document);
    }
    if (const Node* reference = schema.find("$ref")) {
      const std::string name = split(reference->as_text(), '/').back();
      if (definitions_seen_.insert(name).second) {
        visit(schema_.at("definitions").at(name), document);
      }
    }
    if (const Node* choices = schema.find("anyOf")) {
      for (const Node& choice : choices->as_list()) {
        visit(choice, document);
      }
    }
    const Node* others = schema.find("additionalProperties");
    if (schema.key == "connections" && others != nullptr) {
      // They take the place of the one connection's keys, so they need a base of their own.
      scratch_.write("several.yaml", R"(extends: base.yaml
grid: {bus: null, max_buy_mw: null, max_sell_mw: null,
       connections: {a: {bus: 10, max_buy_mw: 1, max_sell_mw: 1}}})");
      base_ = "several.yaml";
      visit(*others, replaced(document, "@", "{a: @}"));
      base_ = "base.yaml";
    } else if (others != nullptr && others->is_map()) {
      visit(*others, replaced(document, "@", "{probe_" + schema.key + ": @}"));
    } else if (others != nullptr) {
      compare_keys(schema.at("properties"), document);
      for (const Node& property : schema.at("properties").as_map()) {
        visit(property, replaced(document, "@", "{" + property.key + ": @}"));
      }
    }
  }

  static bool takes_number(const Node& schema) {
    const Node* type = schema.find("type") != nullptr ? schema.find("type") : schema.find("$ref");
    const std::string words = type != nullptr ? yaml_flow(*type) : "";
    return words.starts_with("[number, \"null") || words.starts_with("[integer") ||
           contains(words, "/series") || contains(words, "/duration");
  }

  [[nodiscard]] Outcome run_with(const std::string& document, const std::string& value) const {
    scratch_.write("probe.yaml",
                   "{extends: " + base_ + ", " + replaced(document, "@", value).substr(1));
    return scratch_.gridbrace(command_);
  }

  void try_non_finite(const std::string& document) {
    for (const std::string value : {".nan", ".inf"}) {
      const Outcome outcome = run_with(document, value);
      INFO(document, "\n", outcome.err);
      CHECK(outcome.status == 2);
      CHECK(contains(outcome.err, '"' + value + '"'));
    }
    ++numbers_probed;
  }

  void compare_keys(const Node& properties, const std::string& document) {
    const std::string message = run_with(document, "{" + repeated("q", 60) + ": 1}").err;
    INFO("Bring configs/schemas in step with the reader at ", document, "\n", message);
    const std::string lead = "Use one of: ";
    REQUIRE(contains(message, lead));
    std::string list = message.substr(message.find(lead) + lead.size());
    std::erase_if(list,
                  [](char letter) { return letter == ' ' || letter == '.' || letter == '\n'; });
    const std::vector<std::string> allowed = split(list + (document == "@" ? ",extends" : ""), ',');
    std::set<std::string> described;
    for (const Node& property : properties.as_map()) {
      described.insert(property.key);
    }
    CHECK(described == std::set(allowed.begin(), allowed.end()));
    ++maps_probed;
  }

  Scratch scratch_;
  std::string base_ = "base.yaml";
  Node schema_;
  std::vector<std::string> command_;
  std::set<std::string> definitions_seen_;
};

std::string in_german(std::string csv) {
  csv = replaced(csv, ",", ";");
  const size_t header_end = csv.find('\n');
  return "\xEF\xBB\xBF" +
         replaced(csv.substr(0, header_end) + replaced(csv.substr(header_end), ".", ","), "\n",
                  "\r\n");
}

}  // namespace

TEST_CASE("the case schema has the keys that the reader has, and each number must be finite") {
  const SchemaProbe probe("case", R"(extends: small.yaml
profiles: p.csv
grid: {buy_price: {column: p}, peak_price_per_mw: 1}
scenarios: {survival: {target: 0.9}}
fuels: {probe_fuels: {stock: 9}}
loads: {probe_loads: {buses: rest}}
generators:
  probe_generators: {bus: 20, min_mw: 1, max_mw: 3, cost_per_mwh: 90, fuel: probe_fuels,
                     fuel_per_mwh: 1}
flexible_loads: {probe_flexible_loads: {bus: 20, max_mw: 1, energy_mwh: 1}}
renewables: {probe_renewables: {bus: 20, peak_mw: 1, rating_mva: 1, profile: 1}}
storages:
  probe_storages: {bus: 30, max_charge_mw: 1, max_discharge_mw: 1, rating_mva: 1, capacity_mwh: 2,
                   efficiency: 0.9, initial_mwh: 1})",
                          {"inspect", "probe.yaml"});
  CHECK(probe.maps_probed >= 13);
  CHECK(probe.numbers_probed >= 55);
}

TEST_CASE("the pipeline schema has the keys that the reader has, and each number must be finite") {
  const SchemaProbe probe(
      "pipeline", "format: gridbrace-pipeline/1\nmilp: {plugin: glpk}\nrolling: {window: 2}",
      {"run", "probe.yaml"});
  CHECK(probe.maps_probed >= 4);
  CHECK(probe.numbers_probed >= 10);
}

TEST_CASE(
    "the experiment schema has the keys that the reader has, and each number must be finite") {
  const SchemaProbe probe(
      "experiment", "format: gridbrace-experiment/1\npipelines: [economic]\ncases: [small.yaml]",
      {"experiment", "probe.yaml", "--out", "out"});
  CHECK(probe.maps_probed >= 1);
  CHECK(probe.numbers_probed >= 1);
}

TEST_CASE("names in GBK or with a stray byte draw a warning, and leave all results valid UTF-8") {
  const Scratch scratch;
  scratch.write("small.m", small_network);
  scratch.write("case.yaml", replaced(small_case, "G:", "\xB2\xF1\xD3\xCD:") + "name: a\xFF\n");
  const Outcome run = scratch.gridbrace(
      {"run", "economic", "--case", "case.yaml", "--set", "name=b\xFF", "--out", "out"});
  INFO(run.err);
  REQUIRE(run.status == 0);
  CHECK(contains(run.err, "case.yaml:6: this line is not UTF-8"));
  for (const char* name : {"out/result.json", "out/schedule.csv"}) {
    CHECK(valid_utf8_length(scratch.read(name)) == scratch.read(name).size());
  }
  CHECK(scratch.gridbrace({"check", "case.yaml", "out/schedule.csv"}).status == 0);
}

TEST_CASE("what init writes runs as it is, and is never overwritten") {
  const Scratch scratch;
  scratch.write("small.m", small_network);
  REQUIRE(scratch.gridbrace({"init", "small.m"}).status == 0);
  const Outcome run = scratch.gridbrace({"run", "pipeline.yaml", "--out", "out"});
  INFO(run.err);
  REQUIRE(run.status == 0);

  const Outcome audit = scratch.gridbrace({"check", "case.yaml", "out/schedule.csv", "--json"});
  scratch.write("german.csv", in_german(scratch.read("out/schedule.csv")));
  CHECK(audit.status == 0);
  CHECK(scratch.gridbrace({"check", "case.yaml", "german.csv", "--json"}).out == audit.out);

  scratch.write("case.yaml", "mine");
  CHECK(scratch.gridbrace({"init", "small.m"}).status == 2);
  CHECK(scratch.read("case.yaml") == "mine");
}

TEST_CASE("a pandapower network is scheduled with ENTSO-E prices over a 25-hour day") {
  const Scratch scratch;
  const std::string network =
      package_path("pandapower/networks/power_system_test_case_jsons/case33bw.json");
  REQUIRE(scratch.gridbrace({"init", network}).status == 0);
  scratch.write("day.yaml", fmt::format(R"(extends: case.yaml
horizon: {{steps: 25, start: 2022-10-30 00:00, timezone: Europe/Paris}}
profiles: '{}'
grid: {{buy_price: Day-ahead Price}}
loads: {{all: {{profile: 0.7}}}}
)",
                                        source_path("tests/readers/portals/entsoe.csv")));
  CHECK(
      contains(scratch.gridbrace({"inspect", "day.yaml"}).out, "3,2022-10-30 02:00+01:00,83.75,"));
  REQUIRE(
      scratch.gridbrace({"run", "pipeline.yaml", "--case", "day.yaml", "--out", "out"}).status ==
      0);
  CHECK(split(scratch.read("out/schedule.csv"), '\n').size() == 26);
  CHECK(scratch.gridbrace({"check", "day.yaml", "out/schedule.csv"}).status == 0);
}
