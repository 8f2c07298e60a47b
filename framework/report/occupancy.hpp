/// Finding room for labels in a drawing.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "report/svg.hpp"

namespace gridbrace::report {

struct Point {
  double x;
  double y;
};

/// Which parts of a drawing are taken, in cells of two pixels.
class Occupancy {
 public:
  explicit Occupancy(const Box& area)
      : area_(area),
        columns_(cell(area.width()) + 1),
        taken_(columns_ * (cell(area.height()) + 1)) {}

  void take(const Box& box) {
    each_cell(box, [&](size_t index) { taken_[index] = 1; });
  }
  void take_between(Point a, Point b, double margin) {
    take({std::min(a.x, b.x) - margin, std::min(a.y, b.y) - margin, std::max(a.x, b.x) + margin,
          std::max(a.y, b.y) + margin});
  }

  /// Takes a free box of this size beside a point, and returns its middle.
  std::optional<Point> claim(Point near, double width, double height,
                             std::initializer_list<double> distances) {
    constexpr std::array<Point, 8> directions{
        {{0, -1}, {0, 1}, {1, 0}, {-1, 0}, {1, -1}, {1, 1}, {-1, -1}, {-1, 1}}};
    for (const double distance : distances) {
      for (const auto [dx, dy] : directions) {
        const double gap = dx != 0 && dy != 0 ? 0.75 * distance : distance;
        const Point at{near.x + dx * (gap + width / 2), near.y + dy * (gap + height / 2)};
        const Box box{at.x - width / 2, at.y - height / 2, at.x + width / 2, at.y + height / 2};
        bool is_free = box.left >= area_.left && box.right <= area_.right && box.top >= area_.top &&
                       box.bottom <= area_.bottom;
        each_cell(box, [&](size_t index) { is_free = is_free && taken_[index] == 0; });
        if (is_free) {
          take(box);
          return at;
        }
      }
    }
    return std::nullopt;
  }

 private:
  static size_t cell(double pixels) { return static_cast<size_t>(std::max(pixels, 0.0) / 2); }

  void each_cell(const Box& box, auto visit) {
    const size_t last_x = cell(std::min(box.right, area_.right) - area_.left);
    const size_t last_y = cell(std::min(box.bottom, area_.bottom) - area_.top);
    for (size_t y = cell(box.top - area_.top); y <= last_y; ++y) {
      for (size_t x = cell(box.left - area_.left); x <= last_x; ++x) {
        visit(y * columns_ + x);
      }
    }
  }

  Box area_;
  size_t columns_;
  std::vector<uint8_t> taken_;
};

}  // namespace gridbrace::report
