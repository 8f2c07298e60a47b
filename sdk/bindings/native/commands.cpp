#include "commands.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "case/schedule_reader.hpp"
#include "cli/check_command.hpp"
#include "conversions.hpp"
#include "loop/proving.hpp"
#include "results/json.hpp"
#include "results/run_folder.hpp"
#include "results/tables.hpp"
#include "starter/starter_case.hpp"
#include "support/text.hpp"

namespace gridbrace::python {
namespace {

/// A pipeline and its case as they were read, and the schedule that was last run or checked.
class Job {
 public:
  Job(const std::string& pipeline, const std::string& case_path,
      const std::vector<std::string>& assignments)
      : inputs_(read_run_inputs(pipeline, case_path, parse_overrides(assignments))) {}

  [[nodiscard]] const std::vector<std::string>& step_times() const {
    return inputs_.loaded.step_times;
  }
  [[nodiscard]] const std::string& time_zone() const { return inputs_.loaded.time_zone; }
  [[nodiscard]] const std::string& currency() const { return grid_case().currency; }

  void run(const std::string& directory) {
    const RunResult result = run_into_folder(inputs_, directory);
    schedule_ = result.audit ? result.audit->schedule : Schedule();
    pricing_ = with_generated_scenarios(inputs_.pipeline, result);
  }

  /// Gives the files audit.json, schedule.csv and shedding.csv by name.
  std::map<std::string, std::string> check(const std::string& schedule_path,
                                           const std::map<std::string, std::string>& flags) {
    cli::CheckArguments arguments;
    arguments.schedule_path = schedule_path;
    arguments.monte_carlo = flags;
    const auto [audit, risks] = cli::check_schedule(arguments, inputs_);
    schedule_ = audit.schedule;
    pricing_ = inputs_.pipeline;
    return {{"audit.json", audit_json(audit, risks)},
            {"schedule.csv", schedule_csv(grid_case(), schedule_)},
            {"shedding.csv", shedding_csv(grid_case(), audit.shedding)}};
  }

  /// Gives the files proof.json and, if a schedule turned up, cheaper.csv by name.
  std::map<std::string, std::string> prove(const std::string& schedule_path,
                                           const std::map<std::string, std::string>& flags) {
    ProofRequest request = cli::read_proof_request(flags);
    request.seconds_before = inputs_.read_seconds;
    Schedule schedule = read_schedule(schedule_path, grid_case(), inputs_.files);
    cli::warn_of_unproved_target(inputs_);
    Prover prover(inputs_.pipeline, grid_case());
    const Audit given = prover.audit(std::move(schedule));
    const ProofOutcome outcome = prover.prove(&given, request);
    std::map<std::string, std::string> files{
        {"proof.json", proof_json(given, outcome, grid_case(), "")}};
    if (outcome.cheaper) {
      files["cheaper.csv"] = schedule_csv(grid_case(), outcome.cheaper->schedule);
    }
    return files;
  }

  /// The CSV of "buses", "branches" or "units" in each step and scenario of the schedule.
  [[nodiscard]] std::string state_table(const std::string& subject) const {
    if (schedule_.empty()) {
      throw std::invalid_argument("the run ended without any schedule, so it has no " + subject);
    }
    Host host(grid_case(), inputs_.pipeline.seed);
    const OracleSet oracles(host, inputs_.pipeline.oracles);
    const auto write = subject == "buses"      ? &grid_state_csv
                       : subject == "branches" ? &branches_csv
                                               : &units_csv;
    return write(grid_case(), oracles, schedule_);
  }

  /// Gives the files marginal_costs.csv and binding_limits.csv by name, for a feasible schedule.
  [[nodiscard]] std::map<std::string, std::string> marginal_costs() const {
    const MarginalCosts costs = find_marginal_costs(pricing_, grid_case(), schedule_);
    return {{"marginal_costs.csv", marginal_costs_csv(grid_case(), costs)},
            {"binding_limits.csv", binding_limits_csv(grid_case(), costs)}};
  }

 private:
  [[nodiscard]] const Case& grid_case() const { return inputs_.loaded.data; }

  RunInputs inputs_;
  Schedule schedule_;
  Pipeline pricing_;  ///< with the oracles that the schedule was made for
};

nb::object value_of(const Node& node) {
  if (node.is_map()) {
    nb::dict entries;
    for (const Node& child : node.children) {
      entries[text_of(child.key)] = value_of(child);
    }
    return entries;
  }
  if (node.is_list()) {
    nb::list items;
    for (const Node& child : node.children) {
      items.append(value_of(child));
    }
    return items;
  }
  if (!node.is_scalar()) {
    return nb::none();
  }
  // A plain scalar is a number or a truth value if JSON reads it as one.
  try {
    const bool may_be_typed =
        parse_number(node.scalar) || node.scalar == "true" || node.scalar == "false";
    if (!node.is_quoted && may_be_typed) {
      return nb::module_::import_("json").attr("loads")(node.scalar);
    }
  } catch (const nb::python_error& failure) {
    if (!failure.matches(PyExc_ValueError)) {
      throw;
    }
  }
  return text_of(node.scalar);
}

}  // namespace

void bind_commands(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> unlocked;
  nb::class_<Job>(module, "Job")
      .def(nb::init<const std::string&, const std::string&, const std::vector<std::string>&>(),
           unlocked)
      .def_prop_ro("step_times", &Job::step_times)
      .def_prop_ro("time_zone", &Job::time_zone)
      .def_prop_ro("currency", &Job::currency)
      .def("run", &Job::run, unlocked)
      .def("check", &Job::check, unlocked)
      .def("prove", &Job::prove, unlocked)
      .def("marginal_costs", &Job::marginal_costs, unlocked)
      .def("state_table", &Job::state_table, unlocked);
  module.def(
      "starter_case",
      [](const std::string& network_path, const std::string& path_in_case,
         const std::string& start) {
        return starter_case({network_path, path_in_case, start});
      },
      unlocked);
  module.def("parse_yaml",
             [](const std::string& text) { return value_of(parse_yaml(text, {}, ".")); });
}

}  // namespace gridbrace::python
