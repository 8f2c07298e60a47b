#include <gridbrace/cache.h>

#include "pool.hpp"

namespace gridbrace::process {
namespace {

class Process {
 public:
  static sdk::About about() {
    constexpr double week_seconds = 7 * 24 * 3600;
    return {
        "process",
        "1.0.0",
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

  explicit Process(const sdk::Setup& setup) : pool_(setup) {}

  [[nodiscard]] sdk::OracleInfo describe() const {
    const Description& said = pool_.description();
    return {said.takes_steps ? uint32_t{GB_ORACLE_STEPS_INDEPENDENT} : 0, said.constraints,
            said.reads_column, said.seconds_per_point};
  }

  void evaluate(const Points& points, std::span<double> values) {
    pool_.evaluate(points, values, [](size_t /*point*/) {});
  }

  static const void* find_extension(const char* id) {
    static const gb_cache_extension table{sizeof table, &dependencies, &evaluate_reporting};
    return std::string_view(id) == GB_EXTENSION_CACHE ? &table : nullptr;
  }

 private:
  static Process& of(void* self) { return sdk::detail::OracleHolder<Process>::of(self).oracle; }

  static gb_status dependencies(void* self, const gb_table** out, gb_error* error) {
    return sdk::guarded(error, [&] {
      const Pool& pool = of(self).pool_;
      Table& table = of(self).dependencies_ = {};
      table.add_texts("version", {pool.description().version, pool.command().directory});
      table.add_texts("files", {pool.files().begin(), pool.files().end()});
      table.add_texts("neutral_options", {"workers", "timeout_seconds", "start_timeout_seconds",
                                          "max_restarts", "directory"});
      *out = table.raw();
    });
  }

  static gb_status evaluate_reporting(void* self, const gb_points* points, double* values,
                                      gb_point_done done, void* context, gb_error* error) {
    return sdk::guarded(error, [&] {
      Pool& pool = of(self).pool_;
      pool.evaluate(Points(*points),
                    {values, points->count * pool.description().constraints.size()},
                    [&](size_t point) { done(context, point); });
    });
  }

  Pool pool_;
  Table dependencies_;
};

}  // namespace
}  // namespace gridbrace::process

const gb_plugin* gridbrace_plugin() {
  using gridbrace::process::Process;
  static const gb_plugin plugin = [] {
    gb_plugin described = *gridbrace::sdk::oracle_plugin<Process>();
    described.find_extension = &Process::find_extension;
    return described;
  }();
  return &plugin;
}
