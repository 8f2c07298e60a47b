/// The pricing problem: the cheapest dispatch of one disjunct, within its cuts, at given prices.
#pragma once

#include "cut_pool.hpp"
#include "dense_lp.hpp"

namespace gridbrace::method {

/// What a unit of each column of a block costs: its own cost, less the duals of the coupling rows
/// times its coefficients there.
struct Prices {
  std::vector<double> switches;
  std::vector<double> columns;

  [[nodiscard]] double of(const Commitment& commitment, std::span<const double> values) const;
};

struct Priced {
  /// If no dispatch meets the cuts, this is the one that violates them least. It has no columns if
  /// the block's own rows cannot be met.
  Offer offer;
  double value = infinity;
  /// The offer's shortfall as a distance: divided by the steepness of the binding cuts.
  double miss = 0;
  std::vector<int32_t> binding_constraints;

  [[nodiscard]] bool exists() const { return value < infinity; }
  [[nodiscard]] bool holds() const { return exists() && offer.shortfall == 0; }
  /// The value, with a penalty on the shortfall.
  [[nodiscard]] double merit() const;
};

/// The penalty on missing a cut by so much.
[[nodiscard]] double penalty_for(double shortfall);

/// Prices the disjuncts of one step. It keeps its memory from one to the next.
class Pricer {
 public:
  Pricer(const Problem& problem, size_t step) : problem_(problem), step_(step) {}

  /// Columns with a value in `held`, which is empty or has NaN for the others, keep it.
  [[nodiscard]] Priced price(const Commitment& commitment, std::span<const Cut> cuts,
                             const Prices& prices, std::span<const double> held = {});
  /// The value without any cut, which no dispatch of that commitment can beat.
  [[nodiscard]] double bound(const Commitment& commitment, const Prices& prices);
  /// A dispatch moved by this share of the way to the middle of its columns' bounds.
  [[nodiscard]] Point moved_inward(const Commitment& commitment, std::span<const double> columns,
                                   double share);

 private:
  [[nodiscard]] bool solve(const Commitment& commitment, std::span<const Cut> cuts,
                           const Prices& prices, std::span<const double> held);

  const Problem& problem_;
  size_t step_;
  DenseLp lp_;
  Box box_;
  std::vector<double> costs_;
  std::vector<double> values_;
};

}  // namespace gridbrace::method
