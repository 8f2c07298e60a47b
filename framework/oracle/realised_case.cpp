#include "oracle/realised_case.hpp"

#include "model/schedule.hpp"

namespace gridbrace {

RealisedCase::RealisedCase(const Case& forecast, const Realisation& realisation, uint64_t seed)
    : case_(with_realisation(forecast, realisation)), host_(case_, seed) {
  host_.layout().each_curtailment(forecast, [&](const Renewable& unit, size_t column) {
    Series ratio = case_.renewables[&unit - forecast.renewables.data()].output_mw;
    for (size_t step = 0; step < ratio.size(); ++step) {
      ratio[step] = unit.output_mw[step] > 0 ? ratio[step] / unit.output_mw[step] : 1;
    }
    curtailments_.push_back({column, std::move(ratio)});
  });
}

void RealisedCase::map_points(size_t first_step, std::span<double> points) const {
  const Layout& layout = host_.layout();
  for (size_t offset = 0; offset < points.size() / layout.width; ++offset) {
    const std::span<double> point = layout.step(points, offset);
    for (const auto& [column, ratio] : curtailments_) {
      point[column] *= ratio[first_step + offset];
    }
    complete_point(case_, first_step + offset, point);
  }
}

void RealisedCase::map_gradient_back(size_t first_step, std::span<double> gradient) const {
  const Layout& layout = host_.layout();
  for (size_t offset = 0; offset < gradient.size() / layout.width; ++offset) {
    const std::span<double> row = layout.step(gradient, offset);
    for (const auto& [column, ratios] : curtailments_) {
      // The forecast's grid power already holds one MW for each that is curtailed.
      const double ratio = ratios[first_step + offset];
      row[column] = ratio * row[column] + (ratio - 1) * row[layout.grid_mw()];
    }
  }
}

}  // namespace gridbrace
