#include <fmt/format.h>

#include <gridbrace/internal/load_summary.hpp>

#include "pool.hpp"

namespace gridbrace::process {
namespace {

void refuse_unknown_additions(const Case& grid_case, const std::vector<std::string>& known,
                              const std::string& worker) {
  const auto demand = [&](std::string_view name, const std::string& element) {
    if (std::ranges::count(known, name) == 0) {
      throw sdk::BadInput(
          fmt::format("{0} does not say that it knows of \"{1}\", so it might miss the case's "
                      "{2}.\nIf it takes that into "
                      "account or has no need to, let it list \"{1}\" in knows_additions: see "
                      "\"Additions\" in docs/plugins.md.",
                      worker, name, element));
    }
  };
  for (const Injection& unit : grid_case.injections) {
    demand(GB_ADDITION_INJECTIONS, unit.kind + " " + unit.name);
  }
  for (const Storage& unit : grid_case.storages) {
    if (unit.cyclic) {
      demand(GB_ADDITION_CYCLIC_LEVELS, "cyclic storage " + unit.name);
    }
  }
}

class Process {
 public:
  /// Only the worker can tell, so this plugin warns and refuses in place of the host.
  static constexpr bool knows_load_detail = true;
  static constexpr const char* knows_additions = "injections cyclic_levels";

  static sdk::About about() {
    constexpr double week_seconds = 7 * 24 * 3600;
    return {
        "process",
        "1.1.0",
        "Runs a program of yours as the oracle, and speaks JSON Lines with it.",
        {sdk::text_list_option("command", nullptr, nullptr,
                               "The program and its arguments, as in [python3, my_oracle.py]. It "
                               "runs with your rights, and without a shell."),
         sdk::map_option("options", "{}", "Your own settings, passed to the program."),
         sdk::integer_option("workers", "1", 1, 128, "Copies of the program that work at once."),
         sdk::number_option("timeout_seconds", "60", 0.001, week_seconds,
                            "The longest wait for the reply to one point."),
         sdk::number_option("start_timeout_seconds", "0", 0, week_seconds,
                            "The longest wait for a worker to start; 0 means timeout_seconds."),
         sdk::integer_option("max_restarts", "3", 0, 1e6,
                             "How often each worker is restarted before the run fails."),
         sdk::path_option("directory", ".", "Where the program runs."),
         sdk::text_list_option("files", "[]", nullptr,
                               "More files or folders whose change outdates cached answers.")}};
  }

  explicit Process(const sdk::Setup& setup) : pool_(setup) {
    const std::string command = fmt::format("{}", fmt::join(setup.options().texts("command"), " "));
    const std::string worker = "the worker \"" + printable(command, 200) + "\"";
    refuse_unknown_additions(setup.read_case(), pool_.description().knows_additions, worker);
    if (!pool_.description().knows_load_detail) {
      const std::string warning = internal::new_summary_warning(setup.read_case(), worker);
      if (!warning.empty()) {
        setup.log(GB_LOG_WARNING, warning);
      }
    }
  }

  [[nodiscard]] sdk::OracleInfo describe() const {
    const Description& said = pool_.description();
    return {said.takes_steps ? uint32_t{GB_ORACLE_STEPS_INDEPENDENT} : 0, said.constraints,
            said.reads_column, said.seconds_per_point};
  }

  void evaluate(const Points& points, std::span<double> values) {
    pool_.evaluate(points, values, [](size_t /*point*/) {});
  }

  void evaluate_reporting(const Points& points, std::span<double> values, sdk::PointDone done) {
    pool_.evaluate(points, values, done);
  }

  [[nodiscard]] Table dependencies() const {
    Table table;
    table.add_texts("version", {pool_.description().version, pool_.command().directory});
    table.add_texts("files", {pool_.files().begin(), pool_.files().end()});
    table.add_texts("neutral_options", {"workers", "timeout_seconds", "start_timeout_seconds",
                                        "max_restarts", "directory"});
    return table;
  }

 private:
  Pool pool_;
};

}  // namespace
}  // namespace gridbrace::process

const gb_plugin* gridbrace_plugin() {
  return gridbrace::sdk::oracle_plugin<gridbrace::process::Process>();
}
