/// The runs of an experiment, as its folder holds them.
#pragma once

#include "report/experiment_result.hpp"
#include "report/stored.hpp"

namespace gridbrace::report::study {

/// Curves are made from the first so many seeds of a cell.
inline constexpr size_t max_curves = 200;

/// The status in runs.csv of a run that a crash or an error has ended.
inline constexpr const char* failed_status = "failed";

struct Run {
  std::string seed;
  std::string status;     ///< the name of a Status, or failed_status
  std::string folder;     ///< empty unless it lies within the experiment's
  double cost = unknown;  ///< unknown unless it is feasible
  double seconds = unknown;
  std::string versions = {};  ///< "NAME=VERSION", with spaces between
  std::string step_evaluations = {};
  // Its survival target, and the share that it survived, with the ends of the interval.
  double target = unknown;
  double share = unknown;
  double share_lower = unknown;
  double share_upper = unknown;
};

/// How one run's cheapest feasible cost fell.
struct Trajectory {
  std::vector<Progress> improvements;  ///< the feasible ones; none if the run has none
  Progress end;                        ///< its samples and seconds in all
};

/// The runs of one pipeline with one set of swept values.
struct Cell {
  std::string label;
  std::string pipeline = {};
  std::vector<std::string> values = {};  ///< by swept path
  std::vector<Run> runs = {};
  std::vector<Trajectory> trajectories = {};
  size_t unread_results = 0;
  // As in StoredResult. Together they tell which problem its runs solve.
  std::string case_identity = {};
  std::string oracle_identity = {};
  double best_known_cost = unknown;     ///< of any run or best schedule of the same problem
  double best_schedule_cost = unknown;  ///< of the one that the experiment names, if it passed
  double lower_bound = unknown;         ///< as the experiment states it

  /// The known values of its runs.
  [[nodiscard]] Values sorted(double Run::*quantity) const;
};

struct CaseGroup {
  std::string label;
  std::vector<Cell> cells = {};
  std::string currency = "currency of the case";
};

struct Study {
  ExperimentOutline outline;
  std::vector<CaseGroup> cases;
};

[[nodiscard]] inline bool changes_case(const std::string& swept_path) {
  return swept_path.starts_with("case.");
}

/// From experiment.json, runs.csv and the runs' result.json. Throws InputError.
[[nodiscard]] Study read_study(const std::string& directory);

}  // namespace gridbrace::report::study
