/// An oracle that couples steps: the first storage may raise its power by at most 0.4 MW in one
/// step.
#include <gridbrace/oracle.hpp>

namespace gridbrace::test {

class Ramp {
 public:
  static sdk::About about() {
    return {"ramp", "1", "Limits the rise of the first storage's power."};
  }
  explicit Ramp(const sdk::Setup& setup) : layout_(setup.layout()) {}

  [[nodiscard]] sdk::OracleInfo describe() const {
    sdk::OracleInfo info;
    for (size_t step = 1; step < layout_.steps; ++step) {
      // The level between the two steps moves both powers, and belongs to the earlier step.
      info.constraints.push_back({"ramp", "storage", "", static_cast<int32_t>(step - 1)});
    }
    return info;
  }

  void evaluate(const Points& points, std::span<double> values) const {
    auto value = values.begin();
    for (size_t i = 0; i < points.size(); ++i) {
      const double* power_mw = &points[i][layout_.storage_mw(0)];
      for (size_t step = 1; step < layout_.steps; ++step, power_mw += layout_.width) {
        *value++ = power_mw[layout_.width] - *power_mw - 0.4;
      }
    }
  }

 private:
  Layout layout_;
};

}  // namespace gridbrace::test

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::oracle_plugin<gridbrace::test::Ramp>();
}
