/// Makes cuts with few evaluations, for oracles whose gradients would cost one for each coordinate.
///
/// All steps share a surrogate for each commitment. It starts from one secant along each
/// coordinate, and every later sample corrects it. It gives each cut its gradient, and it answers a
/// trial by itself if its uncertainty is small enough, or too small to change the verdict.
/// Estimates can hide a cheaper schedule, but never pass one that fails, since the oracles evaluate
/// each candidate.
#pragma once

#include <map>
#include <optional>

#include "linearizer.hpp"
#include "surrogate.hpp"
#include "tuning.hpp"

namespace gridbrace::method {

class SecantLinearizer : public Linearizer {
 public:
  SecantLinearizer(const sdk::Setup& setup, const sdk::Master& master, const Problem& problem,
                   CutPool& pool);

 private:
  /// What is known of one commitment, in all steps that the same outages threaten.
  struct CommitmentModel {
    Surrogate surrogate;
    std::vector<bool> has_secant;  ///< by coordinate
    int last_use = 0;
  };
  /// How the cuts of a disjunct have fared with the oracles.
  struct Progress {
    double last_violation = infinity;
    int failures = 0;
    size_t revised_with = 0;  ///< the surrogate's count of values at the last revision
    double margin_share = 0;  ///< for its next cut
  };
  /// Sums over the estimates that were compared with the oracles.
  struct Checks {
    double errors = 0;
    double deviations = 0;
  };
  /// A trial, with all that is needed to answer it.
  struct Query {
    Trial* trial;
    CommitmentModel* model;
    Progress* progress;
    Site site;
    double priority = infinity;  ///< for an evaluation by the oracles; 0 if it needs none
    bool is_asked = false;
    double margin_share = 0;
    // The oracles' answer, if they were asked.
    std::vector<double> values = {};
    Point completed_point = {};
  };

  void linearize_batch(std::span<Trial> trials, const sdk::Evaluator& evaluator) override;
  [[nodiscard]] Query query_for(Trial& trial);
  [[nodiscard]] Site site_of(size_t step, Point point) const;
  /// What turns a standard deviation, or a distance, into a constraint's own units.
  [[nodiscard]] double scale_of(int32_t constraint, double steepness) const;
  /// The cut that a surrogate has at a point, with its uncertainty.
  [[nodiscard]] Cut cut_from(const Estimate& estimate, int32_t constraint, const Point& point,
                             std::optional<double> true_value) const;
  void revise_cuts(Disjunct& disjunct, const Surrogate& surrogate) const;
  /// How much the oracles are needed: 0 if the surrogate will do.
  [[nodiscard]] double oracle_priority(const Query& query) const;
  /// The queries to evaluate next: all that only the oracles can answer, and else the one with the
  /// highest priority of each commitment.
  [[nodiscard]] std::vector<Query*> select_for_oracles(std::span<Query> queries) const;
  void evaluate(std::span<Query* const> queries, const sdk::Evaluator& evaluator);
  void check_estimate(const Query& query);
  /// Returns whether the disjunct's cuts have failed so often that it needs secants of its own.
  bool note_progress(Query& query, double violation);
  [[nodiscard]] bool lacks_secants(const Query& query) const;
  void take_secants(std::span<Query* const> asked, std::span<const Query> all,
                    const sdk::Evaluator& evaluator);
  /// Turns the oracles' values, or else the surrogate's, into an evaluated point and its cuts.
  void make_cuts(const Query& query) const;
  void forget_oldest();

  std::vector<Forecasts> forecasts_;       ///< by step
  std::vector<std::string> outage_flags_;  ///< by step, a character for each outage
  /// By coordinate: the host sets it from the others, as it does the grid's power.
  std::vector<bool> is_dependent_;
  std::map<std::string, CommitmentModel> models_;  ///< by outage flags and commitment
  std::map<const Disjunct*, Progress> progress_;
  std::vector<Checks> checks_;  ///< by family of constraints
  /// In order, the errors of estimates for a new step beyond what the forecasts and points explain.
  /// Their median is large if the oracles depend on something else, such as the weather.
  std::vector<double> step_errors_;
  double step_noise_;
  int batch_number_ = 0;
};

/// The linearizer that suits the pipeline's oracles.
[[nodiscard]] std::unique_ptr<Linearizer> make_linearizer(const sdk::Setup& setup,
                                                          const sdk::Master& master,
                                                          const Problem& problem, CutPool& pool);

}  // namespace gridbrace::method
