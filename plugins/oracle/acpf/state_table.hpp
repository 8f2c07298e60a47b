/// The table of the grid state extension, filled part by part.
#pragma once

#include "part_flows.hpp"

namespace gridbrace::acpf {

class StateTable {
 public:
  /// Scenarios that threaten the step start without any power, and the others as NaN.
  StateTable(const Study& study, int step);

  /// As if the part were dead.
  void add_part(const Part& part, const OperatingPoint& operating);
  void add_flow(const Flow& flow);
  [[nodiscard]] Table table() &&;

 private:
  /// One entry of the table: a row of numbers for each scenario.
  struct Rows {
    size_t width = 0;
    std::vector<double> numbers;

    [[nodiscard]] double& at(size_t scenario, size_t index) {
      return numbers[scenario * width + index];
    }
  };
  struct PowerRows {
    Rows mw;
    Rows mvar;

    void set(size_t scenario, size_t index, Complex power_mva) {
      mw.at(scenario, index) = power_mva.real();
      mvar.at(scenario, index) = power_mva.imag();
    }
  };

  [[nodiscard]] Rows blank_rows(size_t width) const;
  [[nodiscard]] size_t scenario_of(const Part& part, const OperatingPoint& operating) const {
    return operating.deviation * data_.outages.size() + part.outage;
  }
  void add_powers(const Flow& flow);

  const Study& study_;
  const Case& data_;
  int step_;
  Rows vm_pu_, va_deg_, df_hz_, island_, shed_mw_;  ///< by bus
  Rows shed_share_;                                 ///< by individual load
  Rows loading_;                                    ///< by branch
  PowerRows into_from_, into_to_;
  PowerRows units_;
  PowerRows connections_;
  std::vector<Complex> voltage_of_bus_;  ///< in the flow that is being added
};

}  // namespace gridbrace::acpf
