#include <gridbrace/oracle.hpp>

#include "oracle.hpp"
#include "plain_flow.hpp"
#include "relaxation/separator.hpp"

namespace gridbrace::acpf {
namespace {

class Acpf : public Oracle {
 public:
  static constexpr bool knows_load_detail = true;
  static constexpr const char* knows_additions = "injections cyclic_levels";

  static sdk::About about() {
    return {
        "acpf",
        "1.1.0",
        "AC power flow of every scenario, with islands, droop control and load shedding.",
        {sdk::bool_option("gradients", "true",
                          "Offer exact gradients; without them the host takes differences."),
         sdk::text_option("solver", "lanes", "lanes|klu",
                          "Solve flows side by side in vector lanes, or each alone with KLU.")}};
  }

  explicit Acpf(const sdk::Setup& setup)
      : Oracle(setup.read_case(),
               setup.options().text("solver") == "klu" ? Path::klu : Path::lanes),
        point_width_(setup.raw().point_width),
        offers_gradients_(setup.options().flag("gradients")),
        separator_(*this, [setup] { return setup.cancelled(); }) {}

  [[nodiscard]] sdk::OracleInfo describe() const {
    sdk::OracleInfo info = Oracle::describe();
    info.reads_column.resize(point_width_);
    if (!offers_gradients_) {
      info.flags &= ~uint32_t{GB_ORACLE_GRADIENTS};
    }
    return info;
  }

  [[nodiscard]] sdk::Separation separate(const sdk::Region& region, const sdk::Trial& trial) {
    return separator_.separate(region, trial);
  }
  [[nodiscard]] std::vector<std::string> relaxation_caveats() { return separator_.caveats(); }

  static bool plain_flow(const Network& network, std::span<double> vm_pu,
                         std::span<double> va_deg) {
    return acpf::plain_flow(network, vm_pu, va_deg);
  }

 private:
  size_t point_width_;
  bool offers_gradients_;
  Separator separator_;
};

}  // namespace
}  // namespace gridbrace::acpf

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::oracle_plugin<gridbrace::acpf::Acpf>();
}
