/// A learner turns judged samples into rows of the MILP. This one follows a rule of thumb: a step
/// that the oracles reject needs more running capacity or, if all generators run, less import.
#include <gridbrace/learner.hpp>

namespace {

using namespace gridbrace;

class Learner {
 public:
  // The host refuses a case with an addition, such as flexible loads, that is not listed here.
  // Remove any that your own code would overlook: see "Additions" in docs/plugins.md.
  static constexpr const char* knows_additions =
      "injections cyclic_levels final_ranges cost_curves";

  static sdk::About about() {
    return {"my_plugin",
            "1",
            "Demands more capacity or less import in rejected steps.",
            {sdk::number_option("change_mw", "0.25", 0.001, infinity, "What one row asks for.")}};
  }

  explicit Learner(const sdk::Setup& setup)
      : setup_(setup),
        grid_column_(setup.layout().grid_mw()),
        change_mw_(setup.options().number("change_mw")) {}

  /// Gets every sample, the sampler's too. This learner needs only each round's MILP answer.
  void observe(const gb_sample& /*sample*/) {}

  [[nodiscard]] sdk::Lesson learn(const gb_round& round) const {
    sdk::Lesson lesson(setup_, GB_LESSON_UNCHANGED);
    const auto features = setup_.features();
    for (size_t index = 0; round.answer != nullptr && index < features.size(); ++index) {
      const gb_feature& feature = features[index];
      if (feature.role != GB_CAPACITY_MW || round.answer->oracle_violations[feature.step] <= 0) {
        continue;
      }
      const auto capacity = static_cast<int32_t>(index);
      const int32_t grid = setup_.feature_index(feature.step, grid_column_);
      const double* had = round.answer->features;
      if (had[capacity] < feature.upper - 1e-6) {
        const double min_mw = std::min(had[capacity] + change_mw_, feature.upper);
        lesson.model.add_at_least({{capacity, 1}}, min_mw);
        lesson.rules += std::string(feature.name) + " >= " + std::to_string(min_mw) + "\n";
      } else {
        const double max_mw = had[grid] - change_mw_;
        lesson.model.add_at_most({{grid, 1}}, max_mw);
        lesson.rules += std::string(features[grid].name) + " <= " + std::to_string(max_mw) + "\n";
      }
      lesson.effect = GB_LESSON_ADDS;
    }
    return lesson;
  }

 private:
  sdk::Setup setup_;
  size_t grid_column_;
  double change_mw_;
};

}  // namespace

const gb_plugin* gridbrace_plugin() { return sdk::learner_plugin<Learner>(); }
