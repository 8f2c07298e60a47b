#include "relaxation/failures.hpp"

#include <array>
#include <gridbrace/model.hpp>

#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

void add_failures(const Study& study, ScenarioPart place, std::span<const double> values,
                  std::vector<Failure>& failures) {
  const Part& part = study.parts[place.part];
  const size_t first = place.deviation * study.constraints_per_deviation();
  const std::array starts{part.first_line,         part.first_unit,  part.first_overvoltage,
                          part.first_undervoltage, part.first_limit, part.no_solution,
                          part.no_solution + 1};
  for (size_t kind = 0; kind + 1 < starts.size(); ++kind) {
    const auto own = values.subspan(first + starts[kind], starts[kind + 1] - starts[kind]);
    if (const auto worst = std::ranges::max_element(own);
        worst != own.end() && *worst > GB_TOLERANCE) {
      failures.push_back({place, static_cast<size_t>(&*worst - values.data()), {{}, infinity}});
    }
  }
}

void orient(Failure& failure, const sdk::Region& region, double value,
            std::span<const double> gradient) {
  if (!std::ranges::all_of(gradient, [](double slope) { return std::isfinite(slope); })) {
    return;
  }
  double largest = 0;
  for (size_t column = 0; column < gradient.size(); ++column) {
    const bool is_free = region.lower[column] < region.upper[column];
    largest = std::max(
        largest, std::abs(failure.tangent.normal.emplace_back(is_free ? gradient[column] : 0)));
  }
  if (largest > 0) {
    for (double& slope : failure.tangent.normal) {
      slope /= largest;
    }
    // No cut can be proved nearer than the loosened limit.
    failure.tangent.depth_mw = std::max(0.0, value - tuning::limit_margin) / largest;
  }
}

}  // namespace

std::vector<Failure> find_failures(Oracle& oracle, const sdk::Region& region,
                                   std::span<const double> point,
                                   std::optional<ScenarioPart> only) {
  const Study& study = oracle.study();
  Batch batch;
  batch.add_step(region.step, point);
  std::vector<double> values(study.constraint_count());
  oracle.evaluate(batch.points(), values);
  std::vector<Failure> failures;
  for (size_t deviation = 0; deviation < study.data.deviations.size(); ++deviation) {
    for (size_t part = 0; part < study.parts.size(); ++part) {
      if (const ScenarioPart place{deviation, part}; only.value_or(place) == place) {
        add_failures(study, place, values, failures);
      }
    }
  }
  for (const Failure& failure : failures) {
    batch.select(static_cast<int32_t>(failure.constraint));
  }
  std::vector<double> gradients(failures.size() * point.size());
  if (!failures.empty()) {
    oracle.gradients(batch.points(), batch.selection(), gradients);
  }
  for (size_t row = 0; Failure & failure : failures) {
    orient(failure, region, values[failure.constraint],
           std::span(gradients).subspan(row++ * point.size(), point.size()));
  }
  std::ranges::stable_sort(failures, std::greater(),
                           [](const Failure& failure) { return failure.tangent.depth_mw; });
  return failures;
}

}  // namespace gridbrace::acpf
