/// The commands that work on a network file alone.
#include <fmt/core.h>
#include <gridbrace/load_detail.h>

#include <cmath>
#include <filesystem>
#include <gridbrace/case_table.hpp>
#include <gridbrace/status.hpp>
#include <map>

#include "cli/commands.hpp"
#include "network/network_reader.hpp"
#include "pipeline/pipeline.hpp"
#include "starter/starter_case.hpp"
#include "support/installation.hpp"
#include "support/log.hpp"
#include "support/output_files.hpp"

namespace gridbrace::cli {
namespace {

namespace fs = std::filesystem;

std::string default_pipeline() { return shipped_path("configs/pipelines/default.yaml"); }

/// Per bus; empty if the flow has no solution.
struct Voltages {
  std::vector<double> vm_pu;
  std::vector<double> va_deg;
};

Voltages solve_plain_flow(const Network& network, const std::string& network_path) {
  InputFiles files;
  const gb_plain_flow_extension* solver = nullptr;
  for (const PluginChoice& oracle : read_pipeline(default_pipeline(), {}, files).oracles) {
    const PluginLibrary& library = oracle.library;
    const bool knows_all_loads =
        network.voltage_dependent_loads.empty() ||
        library.extension<gb_load_detail_extension>(GB_EXTENSION_LOAD_DETAIL) != nullptr;
    if (solver == nullptr && knows_all_loads) {
      solver = library.extension<gb_plain_flow_extension>(GB_EXTENSION_PLAIN_FLOW);
    }
  }
  if (solver == nullptr) {
    throw PluginError(
        {}, "no oracle of the default pipeline solves the plain power flow of such a network.",
        "Check GRIDBRACE_PLUGIN_PATH, or install gridbrace again.");
  }
  std::vector<double> vm_pu(network.buses.size());
  std::vector<double> va_deg(network.buses.size());
  int32_t converged = 0;
  try {
    sdk::checked([&](gb_error* error) {
      return solver->solve(to_table(network).raw(), vm_pu.data(), va_deg.data(), &converged, error);
    });
  } catch (const sdk::BadInput& failure) {
    throw InputError({network_path}, failure.what(), "");
  }
  return converged != 0 ? Voltages{std::move(vm_pu), std::move(va_deg)} : Voltages{};
}

/// The comment that gives editors completion.
std::string schema_line(const std::string& format) {
  return fmt::format("# yaml-language-server: $schema={}\n",
                     shipped_path("configs/schemas/" + format + ".schema.json"));
}

/// The default pipeline written out, so that users see the plugins and can swap them.
std::string starter_pipeline() {
  const std::map<std::string, std::string> comments = {
      {"seed", "The same seed gives the same schedule."},
      {"milp", "Solves the linear scheduling model."},
      {"oracle", "Judges a schedule against the grid. Of a list, all must hold."},
      {"learner", "Turns the oracle's verdicts into constraints."},
      {"sampler", "Chooses what the oracle judges next."},
      {"search", "How each linear model is solved."},
      {"stop", "The run ends at the first rule that is met."}};
  std::string text =
      R"(# The default pipeline. "gridbrace plugins" lists what else can be plugged in, and
# "gridbrace plugins show NAME" the options that go beside "plugin".
format: gridbrace-pipeline/1
case: case.yaml
)";
  InputFiles files;
  const Node root = load_document(default_pipeline(), "gridbrace-pipeline/1", files);
  for (const Node& entry : root.as_map()) {
    if (entry.key != "format" && entry.key != "case" && entry.key != "name") {
      text += comments.contains(entry.key) ? fmt::format("\n# {}\n", comments.at(entry.key)) : "";
      text += fmt::format("{}: {}\n", entry.key, yaml_flow(entry));
    }
  }
  return text;
}

/// Relative if the file is near the folder, so that the two can be moved together.
std::string path_from(const fs::path& folder, const std::string& path) {
  std::error_code error;
  const std::string relative = fs::relative(path, folder, error);
  return error || relative.starts_with("../../../") ? absolute_path(path) : relative;
}

}  // namespace

int flow(const std::string& network_path) {
  InputFiles files;
  const Network network = read_network(network_path, files);
  const auto [vm_pu, va_deg] = solve_plain_flow(network, network_path);
  if (vm_pu.empty()) {
    fmt::print(stderr,
               "{}: the power flow has no solution that Newton's method can find.\nCheck the units "
               "of loads and impedances; the load may be more than the network can carry.\n",
               network_path);
    return exit_not_feasible;
  }
  fmt::print("bus,vm_pu,va_deg\n");
  size_t unsupplied = 0;
  for (const BusLabel& label : network.labels) {
    if (label.bus < 0 || std::isnan(vm_pu[label.bus])) {
      ++unsupplied;
      fmt::print("{},nan,nan\n", label.id);
    } else {
      fmt::print("{},{:.10f},{:.10f}\n", label.id, vm_pu[label.bus], va_deg[label.bus] + 0.0);
    }
  }
  if (unsupplied > 0) {
    log(LogLevel::warning,
        fmt::format("{} buses are out of service or reach no reference bus; they show nan.",
                    unsupplied));
  }
  return exit_success;
}

int init(const InitArguments& arguments) {
  const fs::path folder = absolute_path(arguments.out);
  for (const char* name : {"case.yaml", "pipeline.yaml"}) {
    std::error_code ignored;
    if (fs::exists(fs::symlink_status(folder / name, ignored))) {
      throw InputError({display_path(folder / name)}, "this file exists, and init replaces none.",
                       "Name another folder with --out, or remove the file.");
    }
  }
  const std::string& path = arguments.network_path;
  const std::string text = starter_case({path, path_from(folder, path), arguments.start});
  demand_writable_directory(folder);
  FileSet files(folder);
  files.add("case.yaml", schema_line("case") + text);
  files.add("pipeline.yaml", schema_line("pipeline") + starter_pipeline());
  files.commit();
  log(LogLevel::info,
      fmt::format("Wrote {0} and {1}.\nReplace the case's placeholders, or try it as it is: "
                  "gridbrace run {1}",
                  display_path(folder / "case.yaml"), display_path(folder / "pipeline.yaml")));
  return exit_success;
}

}  // namespace gridbrace::cli
