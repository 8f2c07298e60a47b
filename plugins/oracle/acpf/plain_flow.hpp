/// The power flow of a network with its own sources.
#pragma once

#include "circuit.hpp"

namespace gridbrace::acpf {

/// A connected part that has a reference bus.
struct SuppliedPart {
  Circuit circuit;
  std::vector<Complex> load;        ///< by node, per unit: that at constant power
  std::vector<Complex> generation;  ///< as far as it is given
  std::vector<Complex> zip_loads;   ///< at 1 pu, as in the circuit
};

[[nodiscard]] std::vector<SuppliedPart> supplied_parts(const Network& network);

/// Writes a value per bus: NaN if no reference supplies it or its part has no solution. Returns
/// whether every supplied part has one. Reactive limits are not enforced.
[[nodiscard]] bool plain_flow(const Network& network, std::span<double> vm_pu,
                              std::span<double> va_deg);

}  // namespace gridbrace::acpf
