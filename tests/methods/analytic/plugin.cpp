/// An oracle of one constraint on the outputs x and y of two generators, with known optima.
#include <array>
#include <gridbrace/oracle.hpp>

namespace gridbrace::test {

class Analytic {
 public:
  static sdk::About about() {
    return {"analytic",
            "1",
            "Bounds the outputs of two generators by a formula.",
            {sdk::text_option("shape", nullptr, "disc|keep_out|product|pair|no_y|ball|run_hours",
                              "The formula. The last two couple the steps."),
             sdk::number_list_option("radius", nullptr, 0, 100, "Its size in each step."),
             sdk::bool_option("gradients", "true", "Whether a formula of one step has them.")}};
  }
  explicit Analytic(const sdk::Setup& setup)
      : layout_(setup.layout()),
        shape_(setup.options().text("shape")),
        radii_(setup.options().entry("radius").numbers),
        couples_steps_(shape_ == "ball" || shape_ == "run_hours"),
        has_gradients_(setup.options().flag("gradients") && !couples_steps_) {}

  [[nodiscard]] sdk::OracleInfo describe() const {
    sdk::OracleInfo info{.constraints = {{"shape", shape_}}};
    if (shape_ == "no_y") {
      info.constraints.front().flags = GB_CONSTRAINT_INDICATOR;
    }
    if (!couples_steps_) {
      info.flags |= GB_ORACLE_STEPS_INDEPENDENT;
    }
    if (has_gradients_) {
      info.flags |= GB_ORACLE_GRADIENTS;
    }
    return info;
  }

  void evaluate(const Points& points, std::span<double> values) const {
    for (size_t i = 0; i < points.size(); ++i) {
      if (!couples_steps_) {
        values[i] = term_at(points[i], points.step(i)).value;
        continue;
      }
      values[i] = 0;
      for (size_t step = 0; step < layout_.steps; ++step) {
        values[i] += term_at(points[i].subspan(step * layout_.width), step).value;
      }
    }
  }

  void gradients(const Points& points, const gb_selection& selection,
                 std::span<double> rows) const {
    std::ranges::fill(rows, 0);
    for (size_t i = 0; i < points.size(); ++i) {
      const Term term = term_at(points[i], points.step(i));
      for (size_t row = selection.starts[i]; row < selection.starts[i + 1]; ++row) {
        for (size_t g = 0; g < term.slopes.size(); ++g) {
          rows[row * layout_.width + layout_.generator_mw(g)] =
              points[i][Layout::generator_on(g)] * term.slopes.at(g);
        }
      }
    }
  }

 private:
  struct Term {
    double value;
    std::array<double, 2> slopes;
  };

  [[nodiscard]] Term term_at(std::span<const double> point, size_t step) const {
    const double x = point[layout_.generator_mw(0)];
    const double y = point[layout_.generator_mw(1)];
    const double running = point[Layout::generator_on(0)] + point[Layout::generator_on(1)];
    const double r = radii_[step];
    if (shape_ == "disc" || shape_ == "ball") {
      return {x * x + y * y - r * r, {2 * x, 2 * y}};
    }
    if (shape_ == "keep_out") {
      return {r * r - x * x - y * y, {-2 * x, -2 * y}};
    }
    if (shape_ == "product") {
      return {r * r / 2 - x * y, {-y, -x}};
    }
    if (shape_ == "no_y") {
      return {2 * point[Layout::generator_on(1)] - 1, {}};
    }
    if (shape_ == "pair") {
      return {(running == 2 ? 0.5 : 1.5) * r - x - y, {-1, -1}};
    }
    return {running - r, {}};
  }

  Layout layout_;
  std::string shape_;
  const double* radii_;
  bool couples_steps_;
  bool has_gradients_;
};

}  // namespace gridbrace::test

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::oracle_plugin<gridbrace::test::Analytic>();
}
