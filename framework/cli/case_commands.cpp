/// The commands that work on a case or its results.
#include <fmt/core.h>

#include <cmath>
#include <filesystem>

#include "audit/violation_summary.hpp"
#include "case/schedule_reader.hpp"
#include "cli/commands.hpp"
#include "report/report.hpp"
#include "results/json.hpp"
#include "results/run_folder.hpp"
#include "results/tables.hpp"
#include "risk/survival.hpp"
#include "support/input_limits.hpp"
#include "support/output_files.hpp"

namespace gridbrace::cli {
namespace {

std::vector<Override> overrides_of(const CaseArguments& arguments) {
  std::vector<Override> overrides;
  for (const std::string& assignment : arguments.assignments) {
    overrides.push_back(parse_override(assignment));
  }
  return overrides;
}

void refuse_input_as_output(const char* flag, const std::string& path, const InputFiles& files) {
  for (const InputFiles::Record& input : files.records()) {
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored) &&
                                 std::filesystem::equivalent(path, input.path, ignored)) {
      throw InputError({flag}, fmt::format("{} is an input, and would be replaced.", path),
                       "Name another file.");
    }
  }
}

/// Refuses to write over an input, or to write two tables into one file. Paths may be empty.
void check_outputs(std::initializer_list<std::pair<const char*, std::string>> paths_by_flag,
                   const InputFiles& files) {
  namespace fs = std::filesystem;
  std::map<fs::path, const char*> flags_by_path;
  for (const auto& [flag, path] : paths_by_flag) {
    refuse_input_as_output(flag, path, files);
    std::error_code ignored;
    if (path.empty() || fs::is_other(path, ignored)) {
      continue;  // a device or a pipe can take several tables
    }
    const auto [earlier, is_new] =
        flags_by_path.emplace(fs::absolute(path, ignored).lexically_normal(), flag);
    if (!is_new) {
      throw InputError({flag}, fmt::format("{} is also the file of {}.", path, earlier->second),
                       "Name another file.");
    }
  }
}

void print_sentences(const std::vector<std::string>& sentences, size_t most_shown = 10) {
  for (size_t i = 0; i < std::min(sentences.size(), most_shown); ++i) {
    fmt::print("  {}\n", sentences[i]);
  }
  if (sentences.size() > most_shown) {
    fmt::print("  and {} more\n", sentences.size() - most_shown);
  }
}

void print_warnings(const Audit& audit) {
  std::vector<std::string> sentences;
  for (const Warning& warning : audit.warnings) {
    sentences.push_back(warning.message);
  }
  if (!sentences.empty()) {
    fmt::print("Warnings:\n");
    print_sentences(sentences);
  }
}

void print_outcome(const RunResult& result, const Case& grid_case, const std::string& directory) {
  const auto print_money = [&](const char* label, double amount, const std::string& remark) {
    fmt::print("{:<15}{:.2f} {}{}\n", label, amount, grid_case.currency, remark);
  };
  const bool feasible = result.status == Status::feasible;
  if (const std::string notice = cut_short_notice(result); !notice.empty()) {
    fmt::print("{:<15}{}\n", "Cut short:", notice);
  }
  fmt::print("{:<15}{} (steps: {}, deviations: {}, outages: {})\n", "Case:", grid_case.name,
             grid_case.steps, grid_case.deviations.size(), grid_case.outages.size());
  fmt::print("{:<15}{}\n", "Verdict:",
             feasible ? "feasible (passed a fresh, full audit)"
             : result.status == Status::infeasible
                 ? "infeasible (proved)"
                 : "not_found (no schedule that was tried holds)");
  if (result.audit) {
    print_money(
        feasible ? "Cost:" : "Closest costs:", result.audit->cost,
        feasible ? "" : fmt::format(", with {} violations", result.audit->violations.size()));
  }
  if (result.lower_bound) {
    print_money("Lower bound:", *result.lower_bound,
                " (proved, from the linear constraints alone)");
  }
  if (result.learned_bound) {
    print_money("Learned bound:", *result.learned_bound, " (not proved: see result.json)");
  }
  fmt::print("{:<15}{}, after {} iterations and {:.1f} s\n", "Stopped by:", result.stop_reason,
             result.iterations.size(), result.seconds.total);
  if (result.failed_solves > 0) {
    fmt::print("{:<15}{}, which the search went on without\n",
               "Failed solves:", result.failed_solves);
  }
  if (!result.windows.empty()) {
    fmt::print("{:<15}{}, of which {} failed\n", "Windows:", result.windows.size(),
               std::ranges::count_if(result.windows, [](const Window& window) {
                 return window.status != Status::feasible;
               }));
  }
  if (!result.diagnosis.empty()) {
    fmt::print("Diagnosis:\n");
    // Each obstacle needs mending before any run can succeed, so none is held back.
    print_sentences(result.diagnosis, result.stop_reason == "obstacle" ? SIZE_MAX : 10);
  }
  if (result.audit) {
    print_warnings(*result.audit);
  }
  const std::filesystem::path folder = directory;
  const auto print_file = [&](const char* label, const char* name) {
    if (std::error_code ignored; std::filesystem::is_regular_file(folder / name, ignored)) {
      fmt::print("{:<15}{}\n", label, (folder / name).string());
    }
  };
  print_file("Schedule:", feasible ? "schedule.csv" : "closest.csv");
  if (result.audit && !result.audit->shedding.empty()) {
    print_file("Shedding:", "shedding.csv");
  }
  print_file("Details:", "result.json");
  print_file("Report:", "report.html");
}

void print_audit(const Audit& audit, const Case& grid_case) {
  fmt::print("{:<9}{}\n{:<9}{:.2f} {}\n", "Verdict:",
             audit.feasible() ? "feasible"
                              : fmt::format("not feasible, {} violations", audit.violations.size()),
             "Cost:", audit.cost, grid_case.currency);
  if (std::isfinite(audit.worst)) {
    fmt::print("{:<9}{:.6g} (the largest grid constraint; it holds up to {})\n",
               "Worst:", audit.worst, GB_TOLERANCE);
  }
  if (!audit.shedding.empty()) {
    fmt::print("Shedding:\n");
    print_sentences(explain_shedding(audit.shedding));
  }
  print_warnings(audit);
  if (audit.feasible()) {
    return;
  }
  fmt::print("\n");
  print_sentences(explain_violations(audit.violations));
  const auto print_sums = [](const char* title, const std::vector<ViolationSum>& sums) {
    fmt::print("\n{:<32} {:>7} {:>12}\n", title, "count", "sum");
    for (const ViolationSum& sum : sums) {
      fmt::print("  {:<30} {:>7} {:>12.6g}\n", sum.label, sum.count, sum.sum);
    }
  };
  const ViolationSums sums = sum_violations(audit.violations);
  print_sums("By kind", sums.by_kind);
  print_sums("By scenario", sums.by_scenario);
  print_sums("By step", sums.by_step);
}

std::optional<MonteCarlo> read_monte_carlo(const CheckArguments& arguments,
                                           const Pipeline& pipeline) {
  if (arguments.monte_carlo.empty()) {
    return std::nullopt;
  }
  Node flags{.type = Node::Type::map};
  for (const auto& [flag, text] : arguments.monte_carlo) {
    flags.children.push_back({.type = Node::Type::scalar, .key = flag, .scalar = text});
  }
  MonteCarlo settings;
  settings.draws = flags.at("--monte-carlo").as_integer({1, input_limits::monte_carlo_draws});
  settings.seed = flags.integer_or("--seed", static_cast<int64_t>(pipeline.seed), {0});
  ErrorModel& errors = settings.errors;
  for (const auto& [flag, share] : {std::pair{"--load-error", &errors.load_error},
                                    {"--renewables-error", &errors.renewables_error},
                                    {"--time-correlation", &errors.time_correlation},
                                    {"--unit-correlation", &errors.unit_correlation}}) {
    *share = flags.number_or(flag, *share, {0, 1});
  }
  if (pipeline.oracles.empty()) {
    throw InputError({"--monte-carlo"}, "the pipeline has no oracle to judge the draws.",
                     "Leave the option out, or use a pipeline with an oracle.");
  }
  return settings;
}

void print_survival(const SurvivalStudy& study) {
  const auto& [draws, seed, errors] = study.settings;
  fmt::print("\nSurvival of {} random forecast errors (seed {}, loads {:g}%, renewables {:g}%)\n",
             draws, seed, 100 * errors.load_error, 100 * errors.renewables_error);
  fmt::print("  {:<24} {:>8} {:>8}  {:<19}  {}\n", "outage", "survived", "share", "95% interval",
             "most often fails by");
  const auto print_row = [total = draws](const std::string& name, const Survival& survival) {
    const auto [lower, upper] = wilson_interval(survival.survived, total);
    const auto& kinds = survival.failures_by_kind;
    const auto commonest =
        std::ranges::max_element(kinds, {}, [](auto& kind) { return kind.second; });
    fmt::print("  {:<24} {:>8} {:>7.2f}%  {:<19}  {}\n", name, survival.survived,
               100.0 * static_cast<double>(survival.survived) / static_cast<double>(total),
               fmt::format("{:.2f}% to {:.2f}%", 100 * lower, 100 * upper),
               commonest == kinds.end() ? "-" : commonest->first);
  };
  for (const Survival& survival : study.by_outage) {
    print_row(survival.outage, survival);
  }
  print_row("all outages", study.all);
}

}  // namespace

int run(const RunArguments& arguments) {
  std::vector<Override> overrides = overrides_of(arguments);
  if (!arguments.seed.empty()) {
    overrides.push_back(
        {"seed", {.type = Node::Type::scalar, .key = "seed", .scalar = arguments.seed}});
    overrides.back().value.where = {"--seed"};
  }
  return run_inputs(read_run_inputs(arguments.pipeline, arguments.case_path, overrides),
                    arguments.out);
}

int run_inputs(const RunInputs& inputs, const std::string& directory) {
  catch_interrupts();
  const RunResult result = run_into_folder(inputs, directory);
  print_outcome(result, inputs.loaded.data, directory);
  if (!result.failure.empty()) {
    std::fprintf(stderr, "error: %s\n", result.failure.c_str());
    return exit_failure;
  }
  if (result.stop_reason == "interrupted") {
    return exit_interrupted;
  }
  return result.status == Status::feasible ? exit_success : exit_not_feasible;
}

int check(const CheckArguments& arguments) {
  RunInputs inputs =
      read_run_inputs(arguments.pipeline, arguments.case_path, overrides_of(arguments));
  const Case& grid_case = inputs.loaded.data;
  const std::optional<MonteCarlo> monte_carlo = read_monte_carlo(arguments, inputs.pipeline);
  Schedule schedule = read_schedule(arguments.schedule_path, grid_case, inputs.files);
  check_outputs({{"--state", arguments.state_path},
                 {"--units", arguments.units_path},
                 {"--branches", arguments.branches_path},
                 {"--shedding", arguments.shedding_path}},
                inputs.files);
  Host host(grid_case, inputs.pipeline.seed);
  OracleSet oracles(host, inputs.pipeline.oracles);
  const Audit audit = audit_schedule(grid_case, oracles, std::move(schedule));
  if (!arguments.state_path.empty()) {
    write_file(arguments.state_path, grid_state_csv(grid_case, oracles, audit.schedule));
  }
  if (!arguments.units_path.empty()) {
    write_file(arguments.units_path, units_csv(grid_case, oracles, audit.schedule));
  }
  if (!arguments.branches_path.empty()) {
    write_file(arguments.branches_path, branches_csv(grid_case, oracles, audit.schedule));
  }
  if (!arguments.shedding_path.empty()) {
    write_file(arguments.shedding_path, shedding_csv(audit.shedding));
  }
  std::optional<SurvivalStudy> study;
  if (monte_carlo) {
    study = study_survival(grid_case, audit.schedule, inputs.pipeline.oracles, inputs.pipeline.seed,
                           *monte_carlo);
  }
  if (arguments.json) {
    fmt::print("{}", audit_json(audit, study ? &*study : nullptr));
  } else {
    print_audit(audit, grid_case);
    if (study) {
      print_survival(*study);
    }
  }
  return audit.feasible() ? exit_success : exit_not_feasible;
}

int redraw_report(const std::string& directory) {
  write_report(directory);
  fmt::print("{}\n", (std::filesystem::path(directory) / "report.html").string());
  return exit_success;
}

int inspect(const CaseArguments& arguments) {
  std::vector<Override> overrides = overrides_of(arguments);
  for (Override& change : overrides) {
    if (!change.path.starts_with("case.")) {
      throw InputError(change.value.where, "inspect reads no pipeline, only a case.",
                       "Start the path with \"case.\".");
    }
    change.path.erase(0, change.path.find('.') + 1);
  }
  InputFiles files;
  const auto [data, times, zone] = read_case(arguments.case_path, overrides, files);
  fmt::print("step,time,buy_price,sell_price,load_mw,renewables_mw\n");
  for (int step = 0; step < data.steps; ++step) {
    fmt::print("{},{},{:.12g},{:.12g},{:.12g},{:.12g}\n", step, times[step],
               data.grid.buy_price[step], data.grid.sell_price[step], data.load_mw[step],
               data.renewables_mw[step]);
  }
  return exit_success;
}

}  // namespace gridbrace::cli
