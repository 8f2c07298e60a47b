/// Has the oracles evaluate points of single steps, and turns their answers into cuts.
#pragma once

#include <gridbrace/sampler.hpp>
#include <memory>

#include "cut_pool.hpp"
#include "families.hpp"

namespace gridbrace::method {

/// A trial point, to be evaluated.
struct Trial {
  Disjunct* disjunct;
  std::vector<double> entries;  ///< the step's point as the oracles take it
  /// Constraints that deserve a cut although they may hold here.
  std::vector<int32_t> watched = {};
  /// If true, every constraint that is about to bind gets a cut too.
  bool watches_near_constraints = false;
  /// An estimate may stand in for oracles without gradients, if it is off by at most this distance.
  double tolerated_uncertainty = 0;
  /// Set by `linearize` if it found a cut too strict, so that the disjunct now admits more points.
  bool has_loosened = false;
};

/// Decides which constraints get a cut. Where the gradients come from is up to its subclasses.
class Linearizer {
 public:
  Linearizer(const sdk::Setup& setup, const sdk::Master& master, const Problem& problem,
             CutPool& pool);
  virtual ~Linearizer() = default;

  /// No two trials may share a disjunct.
  void linearize(std::span<Trial> trials, const sdk::Evaluator& evaluator);
  /// Takes in a sample of a single step that someone else asked for.
  void observe(const gb_sample& sample);
  /// The bounds of a disjunct's coordinates.
  [[nodiscard]] Box box_of(const Disjunct& disjunct) const;

 protected:
  virtual void linearize_batch(std::span<Trial> trials, const sdk::Evaluator& evaluator) = 0;

  [[nodiscard]] bool is_solved(const double* values) const { return families_.is_solved(values); }
  /// Of those above `least`, the worst of each family, such as the voltages of one scenario.
  [[nodiscard]] std::vector<int32_t> worst_constraints(const double* values, double least) const;
  [[nodiscard]] size_t family_of(int32_t constraint) const {
    return families_.of_constraint[constraint];
  }
  [[nodiscard]] size_t family_count() const { return families_.members.size(); }
  static void record_unsolved(Disjunct& disjunct, const Point& point);
  /// Returns the constraints that need a cut, in order. See Disjunct::add_solved_point.
  [[nodiscard]] std::vector<int32_t> record_solved(Trial& trial, const Point& point,
                                                   const double* values,
                                                   double tolerated_overstatement) const;
  void add_cuts_to(Disjunct& disjunct, std::vector<Cut> cuts) const;
  /// Adds the tangents of a sample that has gradients.
  void add_tangents(Disjunct& disjunct, const gb_sample& sample) const;

  sdk::Setup setup_;
  const sdk::Master& master_;
  const Problem& problem_;
  size_t constraint_count_;

 private:
  /// A sample's gradient by the coordinates; empty if it has none.
  [[nodiscard]] Point gradient_of(const gb_sample& sample, size_t index) const;

  CutPool& pool_;
  Families families_;
};

/// Takes every cut from the oracles' gradients.
class TangentLinearizer : public Linearizer {
 public:
  using Linearizer::Linearizer;

 private:
  void linearize_batch(std::span<Trial> trials, const sdk::Evaluator& evaluator) override;
};

}  // namespace gridbrace::method
