/// The JSON files that a report is drawn from. The readers throw InputError.
#pragma once

#include <map>

#include "loop/outcomes.hpp"
#include "report/run_data.hpp"

namespace gridbrace::report {

/// What a report takes from result.json. Stop reasons stay words, since a later release may add
/// some.
struct RunSummary {
  /// An iteration or an improvement.
  struct Progress {
    double samples = unknown;
    double cost = unknown;
    double violation = unknown;
    double milp_cost = unknown;
    double milp_violation = unknown;

    static void fields(auto&& field) {
      field("samples", &Progress::samples);
      field("cost", &Progress::cost);
      field("violation", &Progress::violation);
      field("milp_cost", &Progress::milp_cost);
      field("milp_violation", &Progress::milp_violation);
    }
  };
  struct Window {
    int first_step = 0;
    int steps = 0;
    int kept_steps = 0;
    std::string stop_reason;
    double cost = unknown;

    static void fields(auto&& field) {
      field("first_step", &Window::first_step);
      field("steps", &Window::steps);
      field("kept_steps", &Window::kept_steps);
      field("stop_reason", &Window::stop_reason);
      field("cost", &Window::cost);
    }
  };
  struct Warning {
    std::string message;

    static void fields(auto&& field) { field("message", &Warning::message); }
  };
  struct Remedy {
    std::string text;
    double cost = unknown;
    bool cost_is_final = true;
    std::vector<std::string> set;

    static void fields(auto&& field) {
      field("text", &Remedy::text);
      field("cost", &Remedy::cost);
      field("cost_is_final", &Remedy::cost_is_final);
      field("set", &Remedy::set);
    }
  };
  struct RemedySearch {
    std::string note;

    static void fields(auto&& field) { field("note", &RemedySearch::note); }
  };
  struct Proof {
    std::string stop_reason;  ///< empty if the run had no proof
    std::vector<std::string> caveats;
    double linear_bound = unknown;

    static void fields(auto&& field) {
      field("stop_reason", &Proof::stop_reason);
      field("caveats", &Proof::caveats);
      field("linear_bound", &Proof::linear_bound);
    }
  };
  struct Survival {
    double target = unknown;  ///< unknown if the case has none
    double share = unknown;
    double cost_without_target = unknown;
    std::string ensemble;
    Values step_risks;

    static void fields(auto&& field) {
      field("target", &Survival::target);
      field("share", &Survival::share);
      field("cost_without_target", &Survival::cost_without_target);
      field("ensemble", &Survival::ensemble);
      field("step_risks", &Survival::step_risks);
    }
  };
  struct Pipeline {
    std::string name;

    static void fields(auto&& field) { field("name", &Pipeline::name); }
  };
  struct Versions {
    std::string gridbrace;
    std::map<std::string, std::string> plugins;

    static void fields(auto&& field) {
      field("gridbrace", &Versions::gridbrace);
      field("plugins", &Versions::plugins);
    }
  };

  std::string case_name, currency, status, stop_reason, cut_short, failure, seed;
  double cost = unknown;
  double lower_bound = unknown;
  double proved_gap = unknown;
  double economic_cost = unknown;
  std::vector<std::string> diagnosis, rules;
  std::map<std::string, double> samples, seconds;
  std::vector<Progress> iterations, improvements;
  std::vector<Window> windows;
  std::vector<Warning> warnings;
  std::vector<Remedy> remedies;
  RemedySearch remedy_search;
  Proof proof;
  Survival survival;
  Pipeline pipeline;
  Versions versions;

  [[nodiscard]] bool feasible() const { return status_named(status) == Status::feasible; }

  static void fields(auto&& field) {
    field("case", &RunSummary::case_name);
    field("currency", &RunSummary::currency);
    field("status", &RunSummary::status);
    field("stop_reason", &RunSummary::stop_reason);
    field("cut_short", &RunSummary::cut_short);
    field("failure", &RunSummary::failure);
    field("seed", &RunSummary::seed);
    field("cost", &RunSummary::cost);
    field("lower_bound", &RunSummary::lower_bound);
    field("proved_gap", &RunSummary::proved_gap);
    field("proof", &RunSummary::proof);
    field("survival", &RunSummary::survival);
    field("economic_cost", &RunSummary::economic_cost);
    field("diagnosis", &RunSummary::diagnosis);
    field("warnings", &RunSummary::warnings);
    field("remedies", &RunSummary::remedies);
    field("remedy_search", &RunSummary::remedy_search);
    field("rules", &RunSummary::rules);
    field("samples", &RunSummary::samples);
    field("seconds", &RunSummary::seconds);
    field("iterations", &RunSummary::iterations);
    field("improvements", &RunSummary::improvements);
    field("windows", &RunSummary::windows);
    field("pipeline", &RunSummary::pipeline);
    field("versions", &RunSummary::versions);
  }
};

/// What a report takes from experiment.json.
struct ExperimentOutline {
  struct Cell {
    std::string pipeline;
    std::string case_name;
    std::vector<std::string> values;
    double best_schedule_cost = unknown;
    double lower_bound = unknown;

    static void fields(auto&& field) {
      field("pipeline", &Cell::pipeline);
      field("case", &Cell::case_name);
      field("values", &Cell::values);
      field("best_schedule_cost", &Cell::best_schedule_cost);
      field("lower_bound", &Cell::lower_bound);
    }
  };

  std::vector<Cell> cells;
  std::vector<std::string> swept;
  int runs_planned = 0;
  int runs_finished = 0;

  static void fields(auto&& field) {
    field("cells", &ExperimentOutline::cells);
    field("swept", &ExperimentOutline::swept);
    field("runs_planned", &ExperimentOutline::runs_planned);
    field("runs_finished", &ExperimentOutline::runs_finished);
  }
};

[[nodiscard]] RunSummary read_run_summary(const std::string& path);
/// Every index in what it returns is in range.
[[nodiscard]] RunData read_run_data(const std::string& path);
[[nodiscard]] std::string run_data_json(const RunData& data);
[[nodiscard]] ExperimentOutline read_experiment_outline(const std::string& path);

}  // namespace gridbrace::report
