/// The relaxations of all oracles that offer one, behind a single interface.
#pragma once

#include <gridbrace/relaxation.hpp>

#include "oracle/oracle_set.hpp"

namespace gridbrace::proof {

class Relaxations {
 public:
  /// Both must outlive it.
  Relaxations(const Host& host, const OracleSet& oracles);

  [[nodiscard]] bool empty() const { return members_.empty(); }
  /// By entry of a point, whether any of them reads it.
  [[nodiscard]] std::vector<bool> reads() const;
  /// Their own, and a sentence for each oracle that is left out.
  [[nodiscard]] std::vector<std::string> caveats() const;
  [[nodiscard]] int64_t calls() const { return calls_; }

  /// Calls `body` with each step, side by side if all of them allow that.
  void for_each_step(const std::function<void(size_t)>& body) const;
  /// `feasible` is a point of the region that the audit has passed, or empty. A cut that excludes
  /// it is a PluginError. Throws Stop when the run is cancelled.
  [[nodiscard]] sdk::Separation separate(const sdk::Region& region, const sdk::Trial& trial,
                                         std::span<const double> feasible);

 private:
  struct Member {
    const Oracle* oracle;
    const gb_relaxation_extension* extension;
  };

  const Host& host_;
  std::vector<Member> members_;
  std::vector<std::string> omission_caveats_;
  std::atomic<int64_t> calls_ = 0;
};

/// Asks one oracle, and rejects an answer that is malformed.
[[nodiscard]] sdk::Separation ask_relaxation(const Instance& oracle,
                                             const gb_relaxation_extension& extension,
                                             const sdk::Region& region, const sdk::Trial& trial);

}  // namespace gridbrace::proof
