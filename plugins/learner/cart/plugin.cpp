/// The tree constraints of sections III-B and III-D: a tree per partition, regrown each round.
#include <array>
#include <deque>
#include <gridbrace/learner.hpp>
#include <map>
#include <utility>

#include "synthesis.hpp"

namespace gridbrace::cart {
namespace {

/// The names of the feature roles in options, by their GB_* value.
constexpr std::array<std::string_view, 11> role_names{
    "status",    "power",    "storage_power", "level",       "grid_power", "charge",
    "discharge", "capacity", "reserve",       "min_reserve", "curtailment"};

/// The constraints that belong to one step, or to none, and the samples that they judged.
class Partition {
 public:
  Partition(const sdk::Setup& setup, int32_t step)
      : step_(step),
        index_(step == GB_NO_STEP ? setup.raw().step_count : static_cast<size_t>(step)),
        step_constraints_(step == GB_NO_STEP ? 0 : setup.step_constraints().size()) {
    for (size_t c = 0; c < setup.horizon_constraints().size(); ++c) {
      if (setup.horizon_constraints()[c].step == step) {
        horizon_constraints_.push_back(c);
      }
    }
    const TableView options = setup.options();
    if (options.text("splits") == "oblique") {
      growth_.max_terms = static_cast<size_t>(options.integer("max_terms"));
    }
    const std::vector<std::string> roles = options.texts("features");
    const bool sees_all = !horizon_constraints_.empty() || options.text("scope") == "horizon";
    for (size_t f = 0; f < setup.features().size(); ++f) {
      const gb_feature& feature = setup.features()[f];
      const auto role = static_cast<size_t>(feature.role);
      const int32_t distance =
          step == GB_NO_STEP || feature.step == GB_NO_STEP ? 0 : std::abs(feature.step - step);
      const auto listed = role < role_names.size()
                              ? std::find(roles.begin(), roles.end(), role_names[role])
                              : roles.end();
      // The option "features" has no name for injections, so they are always offered, and rank
      // last.
      const bool is_offered = listed != roles.end() || feature.role == GB_INJECTION;
      if (is_offered && (sees_all || distance == 0) && feature.upper > feature.lower) {
        const auto rank = distance * (std::ssize(roles) + 1) + (listed - roles.begin());
        growth_.axes.push_back(
            {static_cast<int32_t>(f), static_cast<int32_t>(rank), feature.upper - feature.lower});
      }
    }
  }

  [[nodiscard]] int32_t step() const { return step_; }
  [[nodiscard]] bool has_constraints() const {
    return step_constraints_ > 0 || !horizon_constraints_.empty();
  }

  /// Returns whether it keeps the pointer, which it does unless it knows such a sample already.
  bool add(const gb_sample& sample, const double* features) {
    const bool feasible = sample.oracle_violations[index_] == 0;
    if (feasible && is_partly_judged(sample)) {
      return false;
    }
    const auto [first, last] = by_fingerprint_.equal_range(fingerprint(features));
    for (auto known = first; known != last; ++known) {
      Example& example = examples_[known->second];
      if (example.feasible == feasible &&
          std::all_of(growth_.axes.begin(), growth_.axes.end(), [&](const Axis& axis) {
            return example.features[axis.feature] == features[axis.feature];
          })) {
        ++example.weight;
        return false;
      }
    }
    by_fingerprint_.emplace(fingerprint(features), examples_.size());
    examples_.push_back({features, feasible, 1});
    return true;
  }

  [[nodiscard]] Tree tree(paper::Random& random) const { return grow(examples_, growth_, random); }

 private:
  [[nodiscard]] double fingerprint(const double* features) const {
    double sum = 0;
    for (const Axis& axis : growth_.axes) {
      sum += features[axis.feature] * std::sqrt(axis.feature + 2);
    }
    return sum;
  }

  [[nodiscard]] bool is_partly_judged(const gb_sample& sample) const {
    for (size_t c = 0; c < step_constraints_; ++c) {
      if (std::isnan(sample.step_values[step_][c])) {
        return true;
      }
    }
    return std::any_of(horizon_constraints_.begin(), horizon_constraints_.end(),
                       [&](size_t c) { return std::isnan(sample.horizon_values[c]); });
  }

  int32_t step_;
  size_t index_;  ///< among a sample's violation levels
  size_t step_constraints_;
  std::vector<size_t> horizon_constraints_;
  Growth growth_;
  std::vector<Example> examples_;
  std::multimap<double, size_t> by_fingerprint_;
};

class Cart {
 public:
  static constexpr const char* knows_additions =
      "injections cyclic_levels final_ranges cost_curves";

  static sdk::About about() {
    return {
        "cart",
        "1.1.0",
        "Grows a decision tree per step from all samples, and writes the trees as MILP rows.",
        {sdk::text_list_option(
             "features",
             "[status, reserve, capacity, power, discharge, charge, level, min_reserve, "
             "curtailment]",
             "status|power|storage_power|level|grid_power|charge|discharge|capacity|reserve|"
             "min_reserve|curtailment",
             "What the trees may split on. Of equally pure splits, that on the earlier one wins."),
         sdk::text_option("scope", "step", "step|horizon",
                          "Whose features a step's tree sees. It sees those of all steps anyway "
                          "if one of its constraints couples steps."),
         sdk::text_option("splits", "axis", "axis|oblique",
                          "Whether a split tests one feature, as in the paper, or may test a "
                          "weighted sum."),
         sdk::integer_option("max_terms", "16", 2, 200, "Most features in an oblique split."),
         sdk::text_option("encoding", "splits", "splits|leaves",
                          "A binary per split, as in the paper's Algorithm 1, or per feasible "
                          "leaf. Both admit the same schedules."),
         sdk::number_option("epsilon", "1e-4", 1e-5, 0.1,
                            "How far beyond a threshold the right side of a split begins. It must "
                            "exceed the MILP solver's tolerances.")}};
  }

  explicit Cart(const sdk::Setup& setup)
      : setup_(setup),
        random_(~setup.seed()),  // a stream apart from the sampler's
        epsilon_(setup.options().number("epsilon")),
        by_leaves_(setup.options().text("encoding") == "leaves") {
    if (setup.options().texts("features").empty()) {
      throw sdk::BadInput("\"features\" is empty, so no tree can split. Name at least one.");
    }
    for (int32_t step = GB_NO_STEP; step < static_cast<int32_t>(setup.raw().step_count); ++step) {
      if (Partition partition(setup, step); partition.has_constraints()) {
        partitions_.push_back(std::move(partition));
      }
    }
  }

  void observe(const gb_sample& sample) {
    if (sample.step != GB_NO_STEP) {
      if (!std::exchange(warned_of_steps_, true)) {
        setup_.log(GB_LOG_WARNING,
                   "The trees learn from whole schedules, and ignore this sampler's single steps. "
                   "The sampler \"local_search\" suits them.");
      }
      return;
    }
    features_.emplace_back(sample.features, sample.features + setup_.features().size());
    bool kept = false;
    for (Partition& partition : partitions_) {
      kept = partition.add(sample, features_.back().data()) || kept;
    }
    if (!kept) {
      features_.pop_back();
    }
  }

  sdk::Lesson learn(const gb_round& /*round*/) {
    sdk::Lesson lesson(setup_, partitions_.empty() ? GB_LESSON_UNCHANGED : GB_LESSON_REPLACES);
    for (const Partition& partition : partitions_) {
      if (setup_.cancelled()) {
        throw sdk::Stop{};
      }
      const Tree tree = partition.tree(random_);
      const Synthesis synthesis{setup_.features(), epsilon_, partition.step()};
      if (by_leaves_) {
        synthesis.add_by_leaves(tree, lesson.model);
      } else {
        synthesis.add_by_splits(tree, lesson.model);
      }
      lesson.rules += synthesis.rules(tree);
    }
    return lesson;
  }

 private:
  sdk::Setup setup_;
  paper::Random random_;
  double epsilon_;
  bool by_leaves_;
  bool warned_of_steps_ = false;
  std::vector<Partition> partitions_;
  std::deque<std::vector<double>> features_;  ///< of the samples that a partition keeps
};

}  // namespace
}  // namespace gridbrace::cart

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::learner_plugin<gridbrace::cart::Cart>();
}
