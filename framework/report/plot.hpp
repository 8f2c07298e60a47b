/// Axes, and the kinds of chart that the figures are made of.
#pragma once

#include <limits>
#include <span>

#include "report/svg.hpp"

namespace gridbrace::report {

/// Stands for a value that is not known. Charts leave a gap there.
inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

using Values = std::vector<double>;

/// The least and the greatest of the finite values added; unknown while there are none.
struct Range {
  double low = unknown;
  double high = unknown;

  Range& add(double value);
  Range& add(std::span<const double> values);
  [[nodiscard]] bool empty() const { return !(low <= high); }
};

struct Axis {
  std::string label;
  double low = 0;
  double high = 1;
  Values ticks = {};
  bool logarithmic = false;
  std::vector<std::string> tick_texts = {};  ///< of an x axis, in place of the ticks' numbers

  /// From 0 at `low` to 1 at `high`, and no further.
  [[nodiscard]] double share(double value) const;
};

/// Covers the range with about so many round intervals, none shorter than `min_interval`.
[[nodiscard]] Axis linear_axis(std::string label, Range range, int intervals = 5,
                               double min_interval = 0);
/// From 1 to the next power of ten.
[[nodiscard]] Axis logarithmic_axis(std::string label, double high);
/// Ticks fall on hours and days.
[[nodiscard]] Axis time_axis(std::string label, double hours, int intervals);

/// The room beside a plot for its y axis, and beneath it for its x axis.
inline constexpr double axis_width = 62;
inline constexpr double axis_height = 38;
inline constexpr double right_margin = 16;

class Plot {
 public:
  /// Draws the frame and the grid. An axis without a label gets no numbers either.
  Plot(Svg& svg, const Box& box, Axis x, Axis y);
  /// As wide as the drawing and beneath all that it holds.
  static Plot below(Svg& svg, double height, const Axis& x, const Axis& y);
  /// A part of this plot with a y scale of its own, and no frame.
  [[nodiscard]] Plot inset(const Box& box, const Axis& y) const;

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] double x(double value) const { return box_.left + x_.share(value) * box_.width(); }
  [[nodiscard]] double y(double value) const {
    return box_.bottom - y_.share(value) * box_.height();
  }

  // Value i holds from i * interval to (i + 1) * interval.
  void stairs(std::span<const double> values, double interval, const Pen& pen,
              std::string_view name);
  void band(std::span<const double> low, std::span<const double> high, double interval,
            const Fill& fill, std::string_view name);

  void level(double value, const Pen& pen, std::string_view name = {});
  void upright(double value, const Pen& pen);

 private:
  void draw_x_axis();
  void draw_y_axis();

  Svg& svg_;
  Box box_;
  Axis x_;
  Axis y_;
};

/// A plot with a labelled row for each name, `height` apart, in place of a y axis.
[[nodiscard]] Plot plot_rows(Svg& svg, const std::vector<std::string>& names, double height,
                             const Axis& x, double right = 0, double left = axis_width);

struct Bar {
  std::string label;
  double value = 0;
  std::string remark;  ///< written at its end
};
void draw_bars(Svg& svg, const std::vector<Bar>& bars, const std::string& axis_label,
               const Fill& fill, double left = axis_width);

/// A small titled plot for each title, all with the same axes.
[[nodiscard]] std::vector<Plot> plot_panels(Svg& svg, const std::vector<std::string>& titles,
                                            const Axis& x, const Axis& y);

}  // namespace gridbrace::report
