#include "experiment/records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>
#include "loop/outcomes.hpp"

#include "experiment/inputs.hpp"
#include "loop/outcomes.hpp"
#include "report/stored_formats.hpp"
#include "report/stored_json.hpp"
#include "support/installation.hpp"
#include "support/output_files.hpp"

namespace gridbrace::experiment {
namespace {

using Json = nlohmann::ordered_json;

std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

/// Unlike JSON text, MessagePack keeps a path that is not UTF-8.
std::string pack(const Json& json) {
  std::string bytes;
  Json::to_msgpack(json, bytes);
  return bytes;
}

template <class Result>
std::optional<Result> read_json(const std::string& path, const char* format, auto&& convert) {
  Json json;
  try {
    json = report::parse_stored_json<Json>(bytes_of(path).value_or(""), {path});
  } catch (const InputError&) {
    return std::nullopt;
  }
  try {
    stored_format::demand(path, json.at("format").get<std::string>(), format);
    return convert(json);
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

std::optional<double> number_at(const Json& json, const std::string& pointer) {
  const Json::json_pointer place(pointer);
  return json.contains(place) && json.at(place).is_number()
             ? std::optional(json.at(place).get<double>())
             : std::nullopt;
}

Json json_of(const std::optional<double>& number) { return number ? Json(*number) : Json(); }

Json json_of(const std::vector<Input>& inputs) {
  Json list = Json::array();
  for (const Input& input : inputs) {
    list.push_back({{"path", input.path}, {"xxh128", input.hash}, {"version", input.version}});
  }
  return list;
}

std::vector<Input> inputs_from(const Json& list) {
  std::vector<Input> inputs;
  for (const Json& item : list) {
    inputs.push_back({item.at("path"), item.at("xxh128"), item.at("version")});
  }
  return inputs;
}

Json json_of(const Row& row) {
  Json json{{"format", stored_format::row},   {"status", row.status},
            {"stop_reason", row.stop_reason}, {"failure", row.failure},
            {"due_again", row.is_due_again},  {"versions", row.versions}};
  for (size_t i = 0; i < quantities.size(); ++i) {
    json[quantities[i].column] = json_of(row.numbers[i]);
  }
  return json;
}

Row row_from(const Json& json) {
  Row row{json.at("status"), json.at("stop_reason"), json.at("failure"), json.at("due_again"),
          json.at("versions")};
  for (size_t i = 0; i < quantities.size(); ++i) {
    row.numbers[i] = number_at(json, std::string("/").append(quantities[i].column));
  }
  return row;
}

std::string versions_text(const Json& versions) {
  std::string text = fmt::format("gridbrace={}", versions.at("gridbrace").get<std::string>());
  for (const auto& plugin : versions.at("plugins").items()) {
    std::string word = fmt::format("{}={}", plugin.key(), plugin.value().get<std::string>());
    std::ranges::replace(word, ' ', '_');
    text += " " + word;
  }
  return text;
}

Row row_from_result(const Json& result) {
  Row row{.stop_reason = result.at("stop_reason"),
          .versions = versions_text(result.at("versions"))};
  if (const Json& failure = result.at("failure"); !failure.is_null()) {
    row.failure = failure;  // its search was cut short, so its figures compare with no others
    return row;
  }
  row.status = result.at("status");
  for (size_t i = 0; i < quantities.size(); ++i) {
    if (quantities[i].in_result != nullptr) {
      row.numbers[i] = number_at(result, quantities[i].in_result);
    }
  }
  const Json& iterations = result.at("iterations");
  row.numbers[quantity("iterations")] = static_cast<double>(iterations.size());
  row.numbers[quantity("samples")] =
      iterations.empty() ? std::nullopt : number_at(iterations.back(), "/samples");
  return row;
}

}  // namespace

std::string describe_ending(int signal, int exit_status) {
  return signal != 0
             ? fmt::format("the process ended by signal {} ({}).", signal, strsignal(signal))
             : fmt::format("the process ended early with exit status {}.", exit_status);
}

std::string encode(const Job& job) {
  const Recipe& recipe = job.recipe;
  Json settings = Json::array();
  for (const auto& [path, value, layer] : recipe.settings) {
    settings.push_back({{"path", path},
                        {"value", yaml_flow(value)},
                        {"layer", layer},
                        {"file", value.where.file},
                        {"line", value.where.line},
                        {"directory", value.directory}});
  }
  return pack({{"number", job.number},
               {"folder", job.folder},
               {"seed", job.seed},
               {"pipeline", recipe.pipeline_path},
               {"case", recipe.case_path},
               {"settings", settings},
               {"watched", recipe.watched_paths},
               {"inputs", json_of(recipe.inputs)},
               {"best_schedule", recipe.best_schedule_path}});
}

Job decode_job(const std::string& bytes) {
  const Json json = Json::from_msgpack(bytes);
  Job job{json.at("number"), json.at("folder"), json.at("seed")};
  job.recipe = {.pipeline_path = json.at("pipeline"),
                .case_path = json.at("case"),
                .watched_paths = json.at("watched").get<std::vector<std::string>>(),
                .inputs = inputs_from(json.at("inputs")),
                .best_schedule_path = json.at("best_schedule")};
  for (const Json& setting : json.at("settings")) {
    const Location where{setting.at("file"), setting.at("line")};
    Node value = parse_yaml(setting.at("value").get<std::string>(), where, setting.at("directory"));
    value.where = where;
    job.recipe.settings.push_back({setting.at("path"), std::move(value), setting.at("layer")});
  }
  return job;
}

std::string encode(const Reply& reply) {
  return pack({{"number", reply.number},
               {"kind", reply.kind},
               {"message", reply.message},
               {"row", json_of(reply.row)},
               {"warnings", reply.warnings},
               {"inputs", json_of(reply.inputs)},
               {"case", reply.case_path},
               {"currency", reply.currency},
               {"best_schedule_cost", json_of(reply.best_schedule_cost)}});
}

Reply decode_reply(const std::string& bytes) {
  const Json json = Json::from_msgpack(bytes);
  return {json.at("number"),        json.at("kind"),     json.at("message"),
          row_from(json.at("row")), json.at("warnings"), inputs_from(json.at("inputs")),
          json.at("case"),          json.at("currency"), number_at(json, "/best_schedule_cost")};
}

void write_start(const Job& job) {
  std::vector<Input> inputs = job.recipe.inputs;
  for (Input& input : inputs) {
    input.path = input.path == own_program() ? program_path() : input.path;
  }
  write_file(job.folder + "/job.json", text_of({{"format", stored_format::job},
                                                {"pipeline", job.recipe.pipeline_path},
                                                {"case", job.recipe.case_path},
                                                {"seed", job.seed},
                                                {"settings", job.recipe.settings_text()},
                                                {"inputs", json_of(inputs)}}));
}

std::optional<Start> read_start(const std::string& folder) {
  return read_json<Start>(folder + "/job.json", stored_format::job, [](const Json& json) {
    return Start{json.at("settings"), inputs_from(json.at("inputs"))};
  });
}

void write_row(const std::string& folder, const Row& row) {
  write_file(folder + "/row.json", text_of(json_of(row)));
}

std::optional<Row> read_row(const std::string& folder) {
  return read_json<Row>(folder + "/row.json", stored_format::row, row_from);
}

std::optional<Row> row_of_result(const std::string& folder) {
  auto row = read_json<Row>(folder + "/result.json", stored_format::result, row_from_result);
  return row && row->stop_reason != name_of(StopReason::interrupted) ? row : std::nullopt;
}

std::string experiment_json(const Plan& plan, size_t finished_runs) {
  Json cells = Json::array();
  for (const Cell& cell : plan.cells) {
    cells.push_back({{"id", cell.id},
                     {"pipeline", cell.pipeline},
                     {"case", cell.case_name},
                     {"values", cell.values},
                     {"currency", cell.currency},
                     {"best_schedule_cost", json_of(cell.best_schedule_cost)},
                     {"lower_bound", json_of(cell.lower_bound)}});
  }
  return text_of({{"format", stored_format::experiment},
                  {"name", plan.name},
                  {"version", version()},
                  {"swept", plan.swept},
                  {"repeats", plan.repeats},
                  {"runs_planned", plan.run_count()},
                  {"runs_finished", finished_runs},
                  {"cells", cells}});
}

bool is_experiment_json(const std::string& path) {
  return read_json<bool>(path, stored_format::experiment, [](const Json&) { return true; })
      .has_value();
}

std::optional<std::string> bytes_of(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) {
    return std::nullopt;
  }
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

}  // namespace gridbrace::experiment
