/// What holds for each kind of relation over a box of its arguments.
#pragma once

#include "relaxation/program.hpp"

namespace gridbrace::acpf {

enum class Side { below, above };

/// The true output at these values of the arguments.
[[nodiscard]] double output_at(const Relation& relation, std::span<const double> values);

/// A range that contains the output at all arguments within the ranges.
[[nodiscard]] Range output_range(const Relation& relation, std::span<const Range> ranges);

/// A linear function of the arguments that lies on this side of the output throughout the ranges,
/// and as near to it at `values` as any. Nothing if the output's range is all that is known.
[[nodiscard]] std::optional<Affine> estimator(const Relation& relation, Side side,
                                              std::span<const double> values,
                                              std::span<const Range> ranges);

/// Appends the arguments, whose narrower ranges would bring the estimators nearer.
void list_arguments(const Relation& relation, std::vector<Variable>& arguments);

struct Split {
  Variable variable;
  double at;
};

/// Where to split a range so that the output in `values` is refuted. `first_ranges` give each
/// argument its scale.
[[nodiscard]] Split choose_split(const Relation& relation, std::span<const double> values,
                                 std::span<const Range> ranges,
                                 std::span<const Range> first_ranges);

}  // namespace gridbrace::acpf
