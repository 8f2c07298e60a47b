/// An oracle judges points: it gives a value g per constraint, which holds when g <= 0.
/// This one limits the import from the main grid. Put your own model in `evaluate`.
#include <gridbrace/oracle.hpp>

namespace {

using namespace gridbrace;

class Oracle {
 public:
  // The host refuses a case with flexible loads ("injections") or a cyclic storage unless it is
  // listed here. Both are safe for this oracle, since the import includes all units. Remove any
  // that your own code would overlook: see "Additions" in docs/plugins.md.
  static constexpr const char* knows_additions = "injections cyclic_levels";
  // Remove this if you read loads by bus in any other way than load_views (gridbrace/loads.hpp), or
  // ignore the units' fixed reactive power. The host then warns where that matters.
  static constexpr bool knows_load_detail = true;

  static sdk::About about() {
    return {"my_plugin",
            "1",  // raise it when results change, since stored answers are keyed by it
            "Limits the import from the main grid.",
            {sdk::number_option("max_import_mw", "0.6", 0.001, infinity, "The largest import.")}};
  }

  // setup.read_case() gives the network, the units, the series and the scenarios.
  explicit Oracle(const sdk::Setup& setup)
      : layout_(setup.layout()), max_import_mw_(setup.options().number("max_import_mw")) {}

  static sdk::OracleInfo describe() {
    // Without STEPS_INDEPENDENT each point is a whole schedule, and steps may affect each other.
    return {.flags = GB_ORACLE_STEPS_INDEPENDENT | GB_ORACLE_THREAD_SAFE,
            .constraints = {{.kind = "import", .element = "main grid"}},
            .seconds_per_point = 1e-8};  // a rough guess: cheap oracles are asked first
  }

  /// `values` has a row per point, with a value per constraint.
  void evaluate(const Points& points, std::span<double> values) const {
    for (size_t i = 0; i < points.size(); ++i) {
      const double import_mw = points[i][layout_.grid_mw()];
      values[i] = import_mw / max_import_mw_ - 1;
    }
  }

 private:
  Layout layout_;
  double max_import_mw_;
};

}  // namespace

const gb_plugin* gridbrace_plugin() { return sdk::oracle_plugin<Oracle>(); }
