/// The commands `run`, `report` and `inspect`.
#include <fmt/core.h>

#include <filesystem>

#include "cli/case_support.hpp"
#include "cli/summaries.hpp"
#include "report/report.hpp"
#include "results/json.hpp"
#include "results/run_folder.hpp"

namespace gridbrace::cli {
namespace {

/// Prints a plugin's failure, if one ended the run, and gives the exit status.
int conclude_run(const RunResult& result) {
  if (!result.failure.empty()) {
    std::fprintf(stderr, "error: %s\n", result.failure.c_str());
    return exit_failure;
  }
  if (result.stop_reason == StopReason::interrupted || result.remedy_search.was_interrupted) {
    return exit_interrupted;
  }
  return result.status == Status::feasible ? exit_success : exit_not_feasible;
}

int run_for_json(const RunInputs& inputs, const std::string& directory) {
  catch_interrupts();
  const RunResult result = [&] {
    const OutputGuard guard;
    return run_into_folder(inputs, directory);
  }();
  fmt::print("{}", result_json(result, inputs.pipeline, inputs.loaded.data, inputs.files));
  return conclude_run(result);
}

}  // namespace

int run(const RunArguments& arguments) {
  std::vector<Override> overrides = parse_overrides(arguments.assignments);
  if (!arguments.seed.empty()) {
    overrides.push_back(
        {"seed", {.type = Node::Type::scalar, .key = "seed", .scalar = arguments.seed}});
    overrides.back().value.where = {"--seed"};
  }
  const RunInputs inputs = read_run_inputs(arguments.pipeline, arguments.case_path, overrides);
  return arguments.json ? run_for_json(inputs, arguments.out) : run_inputs(inputs, arguments.out);
}

int run_inputs(const RunInputs& inputs, const std::string& directory) {
  catch_interrupts();
  const RunResult result = run_into_folder(inputs, directory);
  print_outcome(result, inputs.loaded.data, directory);
  return conclude_run(result);
}

int redraw_report(const std::string& directory) {
  write_report(directory);
  fmt::print("{}\n", (std::filesystem::path(directory) / "report.html").string());
  return exit_success;
}

int inspect(const CaseArguments& arguments) {
  std::vector<Override> overrides = parse_overrides(arguments.assignments);
  for (Override& change : overrides) {
    if (!change.path.starts_with("case.")) {
      throw InputError(change.value.where, "inspect reads no pipeline, only a case.",
                       "Start the path with \"case.\".");
    }
    change.path.erase(0, change.path.find('.') + 1);
  }
  InputFiles files;
  const auto [data, times, zone, survival] = read_case(arguments.case_path, overrides, files);
  fmt::print("step,time,buy_price,sell_price,load_mw,renewables_mw\n");
  for (int step = 0; step < data.steps; ++step) {
    fmt::print("{},{},{:.12g},{:.12g},{:.12g},{:.12g}\n", step, times[step],
               data.grid.buy_price[step], data.grid.sell_price[step], data.load_mw[step],
               data.renewables_mw[step]);
  }
  return exit_success;
}

}  // namespace gridbrace::cli
