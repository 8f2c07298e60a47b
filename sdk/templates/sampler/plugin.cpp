/// A sampler chooses the points that the oracles judge. This one repairs the MILP's answer: in each
/// rejected step it tries random settings of the generators, and keeps the cheapest that passes.
#include <cmath>
#include <gridbrace/sampler.hpp>
#include <random>

namespace {

using namespace gridbrace;

class Sampler {
 public:
  // The host refuses a case with an addition, such as flexible loads, that is not listed here.
  // Remove any that your own code would overlook: see "Additions" in docs/plugins.md.
  static constexpr const char* knows_additions =
      "injections cyclic_levels final_ranges cost_curves";

  static sdk::About about() {
    return {"my_plugin",
            "1",
            "Repairs rejected steps by random search.",
            {sdk::integer_option("tries", "100", 1, 1e6, "Random settings per rejected step.")}};
  }

  explicit Sampler(const sdk::Setup& setup)
      : generators_(setup.read_case().generators),
        layout_(setup.layout()),
        tries_(setup.options().integer("tries")),
        random_(setup.seed()) {}

  void sample(const gb_round& round, const sdk::Evaluator& evaluator) {
    if (round.answer == nullptr) {
      return;
    }
    std::vector schedule(round.answer->point, round.answer->point + layout_.steps * layout_.width);
    for (size_t step = 0; step < layout_.steps; ++step) {
      if (round.answer->oracle_violations[step] > 0) {
        repair(static_cast<int>(step), layout_.step(schedule, step), evaluator);
      }
    }
    Batch whole;  // only a whole schedule can become the run's result
    whole.add_schedule(schedule);
    evaluator.evaluate(whole);
  }

 private:
  void repair(int step, std::span<double> point, const sdk::Evaluator& evaluator) {
    Batch batch;
    std::vector trial(point.begin(), point.end());
    for (int i = 0; i < tries_; ++i) {
      const double effort = (i + 1.0) / tries_;  // from few units at low power to all of them
      for (size_t g = 0; g < generators_.size(); ++g) {
        const bool on = share() < 0.25 + effort;
        const double load = effort * share() * share();
        trial[Layout::generator_on(g)] = on ? 1 : 0;
        trial[layout_.generator_mw(g)] =
            on ? std::lerp(generators_[g].min_mw, generators_[g].max_mw, load) : 0;
      }
      batch.add_step(step, trial);  // the host fills in the grid power
    }
    double min_cost = infinity;
    for (const gb_sample* sample : evaluator.evaluate(batch)) {
      if (sample->feasible != 0 && sample->cost < min_cost) {
        min_cost = sample->cost;
        std::copy_n(sample->point, point.size(), point.begin());
      }
    }
  }

  double share() { return std::uniform_real_distribution<double>()(random_); }

  std::vector<Generator> generators_;
  Layout layout_;
  int tries_;
  std::mt19937_64 random_;
};

}  // namespace

const gb_plugin* gridbrace_plugin() { return sdk::sampler_plugin<Sampler>(); }
