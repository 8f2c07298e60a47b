#include "relaxation/planes.hpp"

#include <gridbrace/internal/checked_lp.hpp>
#include <gridbrace/model.hpp>

#include "relaxation/tuning.hpp"

namespace gridbrace::acpf {
namespace {

/// The outward unit normals of the region's faces on which the trial point lies.
std::vector<std::vector<double>> faces_at(const sdk::Region& region, const sdk::Trial& trial) {
  const double near_mw = tuning::on_face_share * trial.tolerance_mw;
  std::vector<std::vector<double>> normals;
  for (size_t column = 0; column < region.width(); ++column) {
    const bool is_low = trial.point[column] - region.lower[column] <= near_mw;
    const bool is_high = region.upper[column] - trial.point[column] <= near_mw;
    if (is_low != is_high) {
      normals.emplace_back(region.width())[column] = is_low ? -1 : 1;
    }
  }
  for (size_t row = 0; row < region.row_upper.size(); ++row) {
    std::vector<double> free(region.width());
    for (size_t column = 0; column < free.size(); ++column) {
      free[column] = region.lower[column] < region.upper[column] ? region.row(row)[column] : 0;
    }
    const double size = std::sqrt(internal::dot(free, free));
    if (size > 0 &&
        region.row_upper[row] - internal::dot(region.row(row), trial.point) <= near_mw * size) {
      internal::add_scaled(normals.emplace_back(free.size()).data(), 1 / size, free.data(),
                           free.size());
    }
  }
  return normals;
}

/// The least depth along a normal of the region's points that meet the tangent.
double depth_behind(const Plane& tangent, std::span<const double> normal, const sdk::Region& region,
                    std::span<const double> point) {
  internal::CheckedLp lp;
  lp.reset(region.lower, region.upper);
  std::vector<double> costs(normal.size());
  internal::add_scaled(costs.data(), -1, normal.data(), normal.size());
  lp.set_costs(costs);
  for (size_t row = 0; row < region.row_upper.size(); ++row) {
    lp.add_row(-infinity, region.row(row), region.row_upper[row]);
  }
  lp.add_row(-infinity, tangent.normal, internal::dot(tangent.normal, point) - tangent.depth_mw);
  lp.solve();
  return internal::dot(normal, point) + lp.bound();
}

}  // namespace

std::optional<Plane> tilted(const Plane& plane, const Plane& tangent, const sdk::Region& region,
                            const sdk::Trial& trial, std::span<const double> obstacle,
                            double obstacle_depth_mw) {
  const size_t width = region.width();
  std::vector<double> offset(trial.point.begin(), trial.point.end());
  internal::add_scaled(offset.data(), -1, obstacle.data(), width);
  std::vector<double> turn(width);
  for (const std::vector<double>& face : faces_at(region, trial)) {
    internal::add_scaled(turn.data(), std::max(0.0, internal::dot(face, offset)), face.data(),
                         width);
  }
  const double gain = internal::dot(turn, offset);
  if (!(gain > tuning::min_face_share * internal::dot(offset, offset)) ||
      !std::isfinite(plane.depth_mw)) {
    return std::nullopt;
  }
  Plane next{plane.normal, 0};
  internal::add_scaled(next.normal.data(),
                       (tuning::tilt_reach * plane.depth_mw - obstacle_depth_mw) / gain,
                       turn.data(), width);
  const double largest =
      std::abs(std::ranges::max(next.normal, {}, [](double x) { return std::abs(x); }));
  if (!std::isnormal(largest)) {
    return std::nullopt;
  }
  for (double& slope : next.normal) {
    slope /= largest;
  }
  next.depth_mw = std::min(depth_behind(tangent, next.normal, region, trial.point),
                           tuning::tilt_reach * plane.depth_mw / largest);
  return next.depth_mw > trial.tolerance_mw ? std::optional(std::move(next)) : std::nullopt;
}

}  // namespace gridbrace::acpf
