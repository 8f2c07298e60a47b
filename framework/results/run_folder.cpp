#include "results/run_folder.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "loop/proving.hpp"
#include "loop/sample_export.hpp"
#include "reliability/survival_run.hpp"
#include "remedy/search.hpp"
#include "report/postprocessing.hpp"
#include "report/report.hpp"
#include "report/stored.hpp"
#include "results/json.hpp"
#include "results/tables.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"
#include "support/progress_log.hpp"

namespace gridbrace {
namespace {

constexpr const char* incumbent_name = "incumbent.csv";
constexpr const char* marginal_costs_name = "marginal_costs.csv";
constexpr const char* binding_limits_name = "binding_limits.csv";

void keep_incumbent(const std::string& directory, const Case& grid_case, const Schedule& schedule) {
  const std::string path = std::filesystem::path(directory) / incumbent_name;
  try {
    write_file(path, schedule_csv(grid_case, schedule));
    set_crash_note(
        fmt::format("The best schedule so far is in {}. Audit it with \"gridbrace check\".", path));
  } catch (const InputError& failure) {
    log(LogLevel::warning, failure.what());  // there may be room again by the end
  }
}

void write_results(const RunInputs& inputs, const RunResult& result, SampleExport& samples,
                   const std::string& directory) {
  const Case& grid_case = inputs.loaded.data;
  FileSet files(directory);
  const auto add_or_remove = [&](const char* name, const Schedule* schedule) {
    if (schedule != nullptr && !schedule->empty()) {
      files.add(name, schedule_csv(grid_case, *schedule));
    } else {
      files.remove(name);
    }
  };
  const bool feasible = result.status == Status::feasible;
  const Schedule* audited = result.audit ? &result.audit->schedule : nullptr;
  add_or_remove("schedule.csv", feasible ? audited : nullptr);
  add_or_remove("closest.csv", feasible ? nullptr : audited);
  add_or_remove("economic.csv", &result.economic);
  if (result.audit && std::ranges::any_of(grid_case.outages, &Outage::shedding)) {
    files.add("shedding.csv", shedding_csv(grid_case, result.audit->shedding));
  } else {
    files.remove("shedding.csv");
  }
  samples.finish(files);
  for (const char* name : {incumbent_name, marginal_costs_name, binding_limits_name}) {
    files.remove(name);
  }
  // Last, so that a folder with a new result.json is complete.
  files.add("result.json", result_json(result, inputs.pipeline, grid_case, inputs.files));
  remove_report(directory);
  files.commit();
}

/// Renews result.json with each remedy, so that a kill or a crash keeps those that are verified.
void add_remedies(const RunInputs& inputs, double seconds_before, RunResult& result,
                  const std::string& directory) {
  set_crash_note(
      fmt::format("The results in {} are complete, but for remedies and the report.", directory));
  const auto keep = [&](const RemedySearch& search) {
    result.remedy_search = search;
    try {
      write_file(std::filesystem::path(directory) / "result.json",
                 result_json(result, inputs.pipeline, inputs.loaded.data, inputs.files));
    } catch (const InputError& failure) {
      log(LogLevel::warning, fmt::format("result.json lacks the remedies: {}", failure.what()));
    }
  };
  keep(search_remedies(inputs.pipeline, inputs.loaded.data, result, seconds_before, keep));
}

/// The results are on disk by now, and nothing that goes wrong here or in the report may spoil
/// them.
std::optional<MarginalCosts> add_marginal_costs(const RunInputs& inputs, const RunResult& result,
                                                const std::string& directory) {
  set_crash_note(fmt::format(
      "The results in {} are complete, but for marginal costs and the report.", directory));
  const Case& grid_case = inputs.loaded.data;
  std::optional<MarginalCosts> costs = marginal_costs_of_run(inputs.pipeline, grid_case, result);
  try {
    if (costs) {
      FileSet files(directory);
      files.add(marginal_costs_name, marginal_costs_csv(grid_case, *costs));
      files.add(binding_limits_name, binding_limits_csv(grid_case, *costs));
      files.commit();
    }
  } catch (const InputError& failure) {
    log(LogLevel::warning, fmt::format("no marginal costs were written: {}", failure.what()));
  }
  return costs;
}

void add_report(const RunInputs& inputs, const RunResult& result,
                const std::optional<MarginalCosts>& costs, const std::string& directory) {
  set_crash_note(fmt::format("The results in {} are complete, but for the report.", directory));
  try {
    report::RunData data =
        report::postprocess_run(inputs.pipeline, inputs.loaded, result,
                                {inputs.pipeline_path, inputs.overrides, directory});
    if (costs) {
      data.marginal = report::collect_marginal_costs(*costs, data);
    }
    write_file(std::filesystem::path(directory) / report_data_name, report::run_data_json(data));
    write_report(directory);
  } catch (const std::exception& failure) {
    log(LogLevel::warning, fmt::format("no report was drawn: {}", failure.what()));
  }
}

RunResult seek_schedule(const RunInputs& inputs, const RunOptions& options) {
  const Case& grid_case = inputs.loaded.data;
  if (can_judge(inputs.loaded.survival, inputs.pipeline.oracles)) {
    return run_for_survival(inputs.pipeline, grid_case, *inputs.loaded.survival, options);
  }
  RunResult result = run_pipeline(inputs.pipeline, grid_case, options);
  add_proof(inputs.pipeline, grid_case, options, result);
  result.remedy_search = remedy_search_due(inputs.pipeline, result);
  return result;
}

}  // namespace

RunInputs read_run_inputs(const std::string& pipeline, const std::string& case_path,
                          const std::vector<Override>& overrides) {
  const Stopwatch watch;
  RunInputs inputs;
  inputs.overrides = overrides;
  const std::string& path = inputs.pipeline_path = find_pipeline(pipeline);
  Pipeline& chosen = inputs.pipeline = read_pipeline(path, overrides, inputs.files);
  if (!case_path.empty()) {
    chosen.case_path = find_document(case_path, "case");
    chosen.case_named_at = {};
  }
  if (chosen.case_path.empty()) {
    throw InputError({display_path(path)}, "the pipeline names no case.",
                     "Add \"case: FILE\" to it, or give --case FILE.");
  }
  inputs.loaded =
      read_case(chosen.case_path, chosen.case_overrides, inputs.files, chosen.case_named_at);
  inputs.read_seconds = watch.seconds();
  return inputs;
}

RunResult run_into_folder(const RunInputs& inputs, const std::string& directory) {
  demand_writable_directory(directory);
  if (holds_experiment(directory)) {
    throw InputError({display_path(directory)},
                     "this folder holds an experiment, whose report a run would replace.",
                     "Choose another folder with --out.");
  }
  const Case& grid_case = inputs.loaded.data;
  ProgressLog progress(std::filesystem::path(directory) / "progress.log", inputs.read_seconds);
  const Stopwatch watch;
  show_status("starting the plugins");
  SampleExport samples(directory, inputs.pipeline.exports);
  const RunOptions options{
      .seconds_before = inputs.read_seconds,
      .on_incumbent =
          [&](const Schedule& schedule) { keep_incumbent(directory, grid_case, schedule); },
      .samples = &samples};
  RunResult result = seek_schedule(inputs, options);
  write_results(inputs, result, samples, directory);
  if (result.remedy_search.outcome == RemedySearch::Outcome::unfinished) {
    add_remedies(inputs, inputs.read_seconds + watch.seconds(), result, directory);
  }
  show_status("finding the marginal costs");
  const std::optional<MarginalCosts> costs = add_marginal_costs(inputs, result, directory);
  show_status("drawing the report");
  add_report(inputs, result, costs, directory);
  show_status("");
  progress.finish(
      fmt::format("ended: {} ({})", name_of(result.status), name_of(result.stop_reason)));
  set_crash_note("");
  return result;
}

}  // namespace gridbrace
