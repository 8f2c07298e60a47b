#include "config/yaml_budget.hpp"
#include "readers/support.hpp"
#include "support/encoding.hpp"
#include "support/input_limits.hpp"

using namespace gridbrace;
using namespace gridbrace::test;
using namespace std::string_literals;

namespace {

Node yaml(const std::string& text) { return parse_yaml(text, {"a.yaml", 1}, "/data"); }

Node load(const std::string& path) {
  InputFiles files;
  return load_document(path, "test/1", files);
}

}  // namespace

TEST_CASE("every encoding and line end gives the same text") {
  for (const std::string& bytes :
       {"a€ü\nb\n"s,
        "\xEF\xBB\xBF"
        "a€ü\r\nb\r\n"s,
        "a\x80\xFC\rb\r"s, "a€ü\r\r\nb\n\x1A"s,
        "\xFF\xFE"
        "a\0\xAC\x20\xFC\0\r\0\n\0b\0\n\0"s,
        "\xFE\xFF\0a\x20\xAC\0\xFC\0\n\0b\0\n"s, "a\0\xAC\x20\xFC\0\n\0b\0\n\0"s}) {
    CHECK(decode_text(bytes, {"f"}) == "a€ü\nb\n");
  }
  check_refused([] { return decode_text("PK\x03\x04", {"f"}); }, {"f: ", "workbook"});
  check_refused([] { return decode_text("plain\0text"s, {"f"}); }, {"not a text file"});
  check_refused([] { return decode_text("\xFF\xFEx", {"f"}); }, {"damaged"});
}

TEST_CASE("only well-formed UTF-8 counts as valid") {
  // The edges of table 3-7 of the Unicode standard.
  for (const std::string good : {"\x7F", "\xC2\x80", "\xE0\xA0\x80", "\xED\x9F\xBF",
                                 "\xF0\x90\x80\x80", "\xF4\x8F\xBF\xBF"}) {
    CHECK(valid_utf8_length("a" + good) == 1 + good.size());
  }
  for (const std::string bad : {"\x80", "\xC1\xBF", "\xC2", "\xC2z", "\xE0\x9F\xBF", "\xED\xA0\x80",
                                "\xF0\x8F\xBF\xBF", "\xF4\x90\x80\x80", "\xF5\x80\x80\x80"}) {
    CHECK(valid_utf8_length("a" + bad) == 1);
  }
}

TEST_CASE("a stray byte changes no other line") {
  CHECK(decode_text("Süd\n# caf\xE9 \x81\n北", {"f"}) == "Süd\n# café \u0081\n北");
}

TEST_CASE("a file that cannot be read blames the place that named it") {
  const Scratch scratch;
  InputFiles files;
  check_refused(
      [&] {
        return files.read(scratch.path("no.csv"), {"c.yaml", 7});
      },
      {"c.yaml:7: ", "no.csv", "no such file"});
  check_refused([&] { return files.read(scratch.path()); }, {"folder"});
  const std::string size = std::to_string(input_limits::file_bytes + 1);
  REQUIRE(scratch.run({"truncate", "-s", size, "huge"}).status == 0);
  check_refused([&] { return files.read(scratch.path("huge")); }, {"256 MiB"});
  CHECK(files.records().empty());
}

TEST_CASE("YAML values keep their place, and aliases are written out") {
  const Node root = yaml(
      "a: &base {x: 1, y: 2}\nb:\n  <<: *base\n  y: 3\nc: ../p.csv\n"
      "seed: 9007199254740993\nword: 'null'");
  CHECK(root.at("b").at("x").as_number() == 1);
  CHECK(root.at("b").at("y").as_number() == 3);
  CHECK(root.at("b").at("y").where.text() == "a.yaml:4");
  CHECK(root.at("c").as_path() == "/p.csv");
  CHECK(root.at("seed").as_integer() == 9007199254740993);
  CHECK(root.at("word").as_text() == "null");
}

TEST_CASE("a value written as YAML reads back the same") {
  const std::string text = R"({a: [1, -2.5, null], "b c": "x: \x22#\x5c", d: "null", e: {}})";
  CHECK(yaml_flow(yaml(text)) == text);
  CHECK(yaml_flow(yaml("[632, '632', !!str 632, 1e+3, '1e+3', True, 'True']")) ==
        R"([632, "632", "632", 1e+3, "1e+3", True, "True"])");
  for (const std::string marker : {"-", "---", "..."}) {
    CHECK(yaml(yaml_scalar(marker)).scalar == marker);
  }
}

TEST_CASE("every escape gives UTF-8, and a path from the command line keeps its bytes") {
  CHECK(yaml(R"("é\_\N\xE9")").scalar == "é\u00A0\u0085é");
  CHECK(parse_override("file=caf\xE9.csv").value.scalar == "caf\xE9.csv");
}

TEST_CASE("faulty or excessive YAML is refused") {
  check_refused([] { return yaml("a: 1\nb: 2\na: 3"); }, {"a.yaml:3", "duplicate", "line 1"});
  check_refused([] { return yaml("a: 1\nb: [2\nc: 3"); }, {"a.yaml:3", "not valid YAML"});
  check_refused([] { return yaml("a: 1\n---\nb: 2"); }, {"a.yaml:3", "more follows"});
  check_refused([] { return yaml("a:\n  b: 1\n\tc: 2"); }, {"tab at a.yaml:3"});
  check_refused([] { return yaml("a:\u00A01\nb: 2"); }, {"no-break space at a.yaml:1"});
  check_refused([] { return yaml("```yaml\na: 1\n```"); }, {"fence at a.yaml:1"});
  check_refused([] { return yaml("a: &a [*a]"); }, {"contains it"});
  check_refused([] { return yaml(repeated("[", 100000)); }, {"64 levels"});
  std::string bomb = "a0: &a0 " + repeated("x", 1000) + "\n";
  for (int i = 1; i < 20; ++i) {
    const std::string name = "a" + std::to_string(i);
    bomb += name + ": &" + name + " [" + repeated("*a" + std::to_string(i - 1) + " ,", 9) + "]\n";
  }
  check_refused([&] { return yaml(bomb); }, {"aliases"});
}

TEST_CASE("millions of tokens without commas are refused before they are parsed") {
  for (const char* token : {"\"\" ", "''", "&a ", "*a ", "! ", "? ", "a #\n", "\n---", "\n%a"}) {
    CAPTURE(token);
    const std::string text = "[" + repeated(token, input_limits::yaml_marks + 2) + "]";
    check_refused([&] { return yaml(text); }, {"limit of 2000000 quoted texts"});
  }
  const std::string ruler = repeated("#", 1000) + repeated("*", 1200) + "\n";
  CHECK(yaml(repeated(ruler, 1000) + "a: 1").at("a").as_number() == 1);
}

TEST_CASE("the files of a chain of extends share a limit") {
  const auto parse = [](const std::string& text, YamlBudget budget) {
    (void)parse_yaml(text, {"a.yaml", 1}, "/data", budget);
    return budget;
  };
  CHECK(parse("[1, 2]", {.bytes = 10}).bytes == 4);
  check_refused([&] { return parse("[1, 2]", {.bytes = 5}); }, {"files that extend it"});
  check_refused([&] { return parse(repeated("- 1\n", 20), {.values = 10}); }, {"that extend it"});

  // Aliases make 15 MiB of text in each file.
  const std::string large =
      "\na: &a " + repeated("x", 1 << 16) + "\nb: [" + repeated("*a,", 230) + "]";
  const Scratch scratch;
  scratch.write("1", "format: test/1" + large);
  CHECK(load(scratch.write("2", "extends: 1" + large)).at("b").as_list().size() == 230);
  check_refused([&] { return load(scratch.write("3", "extends: 2" + large)); },
                {"1:3: together with the files that extend it", "32 MiB"});
}

TEST_CASE("extends merges maps, replaces lists and removes null keys") {
  const Scratch scratch;
  scratch.write("base/a.yaml", "format: test/1\nm: {x: 1, y: 2, f: data.csv}\nl: [1, 2]\n");
  const Node root =
      load(scratch.write("b.yaml", "extends: base/a.yaml\nm: {x: null, z: 3}\nl: [5]"));
  CHECK(root.find("extends") == nullptr);
  CHECK(root.at("m").as_map().size() == 3);
  CHECK(root.at("m").find("x") == nullptr);
  CHECK(root.at("m").at("f").as_path() == scratch.path("base/data.csv"));
  CHECK(root.at("l").as_list().size() == 1);
}

TEST_CASE("only a written null removes a key, and a key without a value is refused") {
  const Scratch scratch;
  scratch.write("a.yaml", "format: test/1\nm: {x: 1, null_y: 2}\n");
  const auto over = [&](const std::string& text) {
    return load(scratch.write("b.yaml", "extends: a.yaml  # é\n" + text));
  };
  for (const char* text : {"m: {x: null}", "m: {x: ~, z: 1}", "m:\n  x: Null # why",
                           "m:\r\n  x: NULL\r\n", "m:\n  x:\n    null\n", R"("m": {"x": null})"}) {
    CHECK_MESSAGE(over(text).at("m").find("x") == nullptr, text);
  }
  CHECK(over("m: null").find("m") == nullptr);
  CHECK(over("unused:\n# x: 1\n").find("unused") == nullptr);
  for (const auto& [text, remedy] : {std::pair{"m: {x:true}", "space after the colon"},
                                     {"m: {x: 0,3}", "decimal point"},
                                     {"m: {x}", "{}"},
                                     {"m: {x: }", "{}"},
                                     {"m: {new: {x, y: null}}", "{}"},
                                     {"l: [{x:1}]", "space after the colon"},
                                     {"m:\n# x: 3\n", "inherited"}}) {
    check_refused([&, text = text] { return over(text); }, {"b.yaml:2: ", "has no value", remedy});
  }
  check_refused([&] { return over("m:\n  x:\n  null_y: 3"); }, {"b.yaml:3: ", "has no value"});
  check_refused([] { return parse_override("m={x:1}"); }, {"--set m={x:1}", "has no value"});
}

TEST_CASE("a null that removes nothing must name a key that its reader knows") {
  Node root = yaml("m: {first: 1}");
  apply_override(root, parse_override("m.frist.x=null"));
  const Node& map = root.at("m");
  CHECK(map.find("frist") == nullptr);
  map.allow_keys({"first", "frist"});
  check_refused([&] { map.allow_keys({"first"}); }, {"--set m.frist", "Did you mean \"first\""});
  check_refused([&] { return map.as_map(); }, {"--set m.frist", "Did you mean \"first\""});
}

TEST_CASE("the nearest name is suggested, also after two letters change places") {
  CHECK(suggest("case96.m", {"case14.m", "case69.m"}) == "Did you mean \"case69.m\"?");
  CHECK(suggest("strages", {"scenarios", "storages"}) == "Did you mean \"storages\"?");
  CHECK(suggest("", {"grid", "loads"}) == "Use one of: grid, loads.");
}

TEST_CASE("a document of another format, a cycle and an endless chain are refused") {
  const Scratch scratch;
  check_refused([&] { return load(scratch.write("a", "format: test/2")); }, {":1: ", "test/1"});
  check_refused([&] { return load(scratch.write("a", "x: 1")); }, {"\"format\" is missing"});
  check_refused([&] { return load(scratch.write("a", "# nothing")); }, {"empty"});
  scratch.write("b", "extends: a");
  check_refused([&] { return load(scratch.write("a", "extends: ./b")); }, {"cycle"});
  for (int i = 1; i < 33; ++i) {
    scratch.write(std::to_string(i), "extends: " + std::to_string(i + 1));
  }
  scratch.write("33", "format: test/1");
  CHECK(load(scratch.path("2")).is_map());
  check_refused([&] { return load(scratch.path("1")); }, {"limit of 32"});
}

TEST_CASE("an override sets, creates and removes values") {
  Node root = yaml("a: {b: 1, c: [1, 2], d.e: {f: 1}}");
  for (const char* change : {"a.c.1=7", "a.b=null", "x.y={z: 4}", "a.d.e.f=5"}) {
    apply_override(root, parse_override(change));
  }
  CHECK(root.as_map().size() == 2);
  CHECK(root.at("a").at("c").as_list()[1].as_number() == 7);
  CHECK(root.at("a").find("b") == nullptr);
  CHECK(root.at("a").at("d.e").at("f").as_number() == 5);
  CHECK(root.at("x").at("y").at("z").where.text() == "--set x.y={z: 4}");
  for (const char* change : {"a", "=1", "a..b=1", "a=", "a.c.2=1", "a.c.0.x=1", "a=[1"}) {
    check_refused([&] { apply_override(root, parse_override(change)); }, {"--set "s + change});
  }
}
