/// The samples of section III-A: the MILP's answer with one variable changed at a time.
#include <gridbrace/sampler.hpp>
#include <paper/normalised.hpp>

#include <cmath>

namespace gridbrace::paper {
namespace {

/// Enough to keep the host's threads busy, and few enough for long horizons to fit in memory.
constexpr size_t schedules_per_batch = 64;

class Perturbation {
 public:
  static constexpr const char* knows_additions =
      "injections cyclic_levels final_ranges cost_curves";

  static sdk::About about() {
    return {"perturbation",
            "1.1.0",
            "Changes one variable of the MILP's answer at a time, for finite differences.",
            {sdk::number_option("rho", "0.01", 1e-6, 0.5,
                                "Change of a power or a level, as a share of its range."),
             sdk::bool_option("skip_idle_generators", "true",
                              "Leave the power of a generator that is off alone."),
             sdk::bool_option("skip_feasible_steps", "true",
                              "Change only the variables of steps with a violation.")}};
  }

  explicit Perturbation(const sdk::Setup& setup)
      : space_(setup),
        rho_(setup.options().number("rho")),
        skip_idle_generators_(setup.options().flag("skip_idle_generators")),
        skip_feasible_steps_(setup.options().flag("skip_feasible_steps")) {}

  void sample(const gb_round& round, const sdk::Evaluator& evaluator) const {
    if (round.answer == nullptr || round.answer->feasible != 0) {
      return;
    }
    const Candidate answer = space_.encode(round.answer->point);
    Batch batch;
    for (size_t i = 0; i < answer.values.size(); ++i) {
      if (is_wanted(space_.variables()[i], *round.answer)) {
        batch.add_schedule(perturbed(answer, i).schedule);
      }
      if (batch.size() == schedules_per_batch ||
          (i + 1 == answer.values.size() && !batch.empty())) {
        evaluator.evaluate(batch, GB_ASK_ALL_ORACLES);
        batch = {};
      }
    }
  }

 private:
  [[nodiscard]] bool is_wanted(const Variable& variable, const gb_sample& answer) const {
    const Layout& layout = space_.layout();
    if (skip_idle_generators_ && variable.role == GB_GENERATOR_MW &&
        answer.point[variable.step * layout.width + Layout::generator_on(variable.asset)] == 0) {
      return false;
    }
    return !skip_feasible_steps_ || answer.oracle_violations[variable.step] > 0 ||
           answer.oracle_violations[layout.steps] > 0;
  }

  /// Goes up, unless a limit leaves more room below.
  [[nodiscard]] Candidate perturbed(const Candidate& answer, size_t index) const {
    const double value = answer.values[index];
    const auto with = [&](double changed) {
      std::vector<double> values = answer.values;
      values[index] = changed;
      return space_.move(answer, std::move(values));
    };
    if (space_.variables()[index].role == GB_GENERATOR_ON) {
      return with(1 - value);
    }
    Candidate up = with(value + rho_);
    if (up.values[index] - value >= rho_ / 2) {
      return up;
    }
    Candidate down = with(value - rho_);
    return value - down.values[index] > up.values[index] - value ? down : up;
  }

  Normalisation space_;
  double rho_;
  bool skip_idle_generators_;
  bool skip_feasible_steps_;
};

}  // namespace
}  // namespace gridbrace::paper

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::sampler_plugin<gridbrace::paper::Perturbation>();
}
