/// Choosing the buses of added generators.
#pragma once

#include <optional>

#include "remedy/criterion.hpp"

namespace gridbrace::remedy {

class Siting {
 public:
  /// Both must outlive this.
  Siting(const Case& original, const Lever& generation);

  /// Adds generators to a plan until it passes, each where it lowers the violation most. Their
  /// sizes are generous. Empty if that leads nowhere.
  [[nodiscard]] std::optional<Plan> add_generators(Plan plan, const Criterion& criterion) const;

  /// Moves one generator of a plan that passes to the bus where the smallest will do. It must be as
  /// small as its present bus allows, so that one failing trial rules out another bus. Unless
  /// `is_thorough`, only the most promising buses compete.
  void relocate(Plan& plan, size_t index, const Criterion& criterion,
                bool is_thorough = true) const;

 private:
  /// The number of branches from a bus to each; the number of buses where no path leads.
  [[nodiscard]] std::vector<size_t> hops_from(int bus) const;
  /// Buses that paths join to `start`, each as far as can be from it and from those before.
  [[nodiscard]] std::vector<int> spread_from(int start, size_t count) const;
  /// How many of those are worth a trial each.
  [[nodiscard]] static size_t spread_count(const Criterion& criterion);
  /// Other buses for one generator of a plan that passes. They are ranked by what the plan's own
  /// dispatch violates with a smaller generator there, which takes a power flow but no run.
  [[nodiscard]] std::vector<int> ranked_sites(const Plan& plan, size_t index,
                                              const Criterion& criterion) const;
  [[nodiscard]] std::vector<int> sites_for(const Verdict& verdict) const;
  /// With a generator of this size at the bus, in place of any that the plan has there.
  [[nodiscard]] Plan with_generator(Plan plan, int bus, double size_mw) const;

  const Network& network_;
  const Lever& generation_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<int> load_centres_;  ///< the bus with the most load in each part of the network
};

}  // namespace gridbrace::remedy
