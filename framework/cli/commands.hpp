/// The commands, apart from how their arguments are parsed. Each returns the exit status.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/exit_status.hpp"

namespace gridbrace {
struct ProofRequest;
struct RunInputs;
}  // namespace gridbrace

namespace gridbrace::cli {

/// The whole program: parses the words, runs their command and prints its failure.
int run_command_line(int argc, char** argv);

/// What `run`, `check`, `prove` and `inspect` share.
struct CaseArguments {
  std::string pipeline = "default";
  std::string case_path;
  std::vector<std::string> assignments;  ///< PATH=VALUE
};

struct RunArguments : CaseArguments {
  std::string out = "results";
  std::string seed;
  bool json = false;
};
int run(const RunArguments& arguments);
/// The rest of `run`, once its inputs are read. An experiment's runs start here.
int run_inputs(const RunInputs& inputs, const std::string& directory);

struct CheckArguments : CaseArguments {
  std::string schedule_path;
  std::string state_path;
  std::string units_path;
  std::string branches_path;
  std::string shedding_path;
  std::string marginal_costs_path;
  std::string binding_limits_path;
  bool json = false;
  /// The text of --monte-carlo and of the options that go with it, by flag.
  std::map<std::string, std::string> monte_carlo;
};
int check(const CheckArguments& arguments);

struct ProveArguments : CaseArguments {
  std::string schedule_path;
  std::string out;  ///< for a cheaper schedule
  bool json = false;
  /// The text of --gap and --max-seconds, by flag.
  std::map<std::string, std::string> limits;
};
int prove(const ProveArguments& arguments);
void warn_of_unproved_target(const RunInputs& inputs);
/// Throws InputError.
[[nodiscard]] ProofRequest read_proof_request(
    const std::map<std::string, std::string>& texts_by_flag);

int inspect(const CaseArguments& arguments);
int redraw_report(const std::string& directory);
int flow(const std::string& network_path);

struct InitArguments {
  std::string network_path;
  std::string out = ".";
  std::string start;
};
int init(const InitArguments& arguments);

int list_plugins();
int show_plugin(const std::string& name_or_path);
int new_plugin(const std::string& kind, const std::string& name, bool in_python);

struct PluginTestArguments {
  std::string plugin;
  std::string pipeline;
  std::string case_path;
  std::vector<std::string> assignments;  ///< OPTION=VALUE
  double timeout_seconds = 60;
};
int test_plugin(const PluginTestArguments& arguments);

}  // namespace gridbrace::cli
