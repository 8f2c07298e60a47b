/// A tree as rows of the MILP, and in words.
///
/// Both encodings admit the points that the tree accepts, except those less than epsilon to the
/// right of a threshold on their path. A tree without a feasible leaf adds nothing.
#pragma once

#include <string>

#include "tree.hpp"

namespace gridbrace::cart {

struct Synthesis {
  std::span<const gb_feature> features;
  double epsilon = 0;
  int32_t step = GB_NO_STEP;  ///< of the new columns

  /// Algorithm 1: a binary per split whose sides are both feasible. Each row has its own M, the
  /// least that the features' bounds allow.
  void add_by_splits(const Tree& tree, Model& model) const;
  /// A binary per feasible leaf, which has the tighter relaxation.
  void add_by_leaves(const Tree& tree, Model& model) const;
  /// A line per feasible leaf of a tree that splits.
  [[nodiscard]] std::string rules(const Tree& tree) const;
};

}  // namespace gridbrace::cart
