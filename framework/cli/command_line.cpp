/// Parses the command line, and turns failures into messages and exit statuses.
#include <fcntl.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>
#include <filesystem>

#include "cli/commands.hpp"
#include "experiment/experiment.hpp"
#include "experiment/job_supervisor.hpp"
#include "support/error.hpp"
#include "support/installation.hpp"
#include "support/log.hpp"
#include "support/signals.hpp"
#include "support/text.hpp"
#include "support/threads.hpp"

namespace gridbrace::cli {
namespace {

/// An unset shell variable gives an empty value, which must not pass for an option left out.
void refuse_empty_values(CLI::App& command) {
  for (CLI::Option* option : command.get_options()) {
    option->check([](const std::string& value) { return value.empty() ? "it is empty" : ""; });
  }
  for (CLI::App* subcommand : command.get_subcommands({})) {
    refuse_empty_values(*subcommand);
  }
}

/// For a word that `command`, called `title` on the command line, does not know.
[[noreturn]] void refuse_word(const CLI::App& command, const std::string& title,
                              const std::string& word) {
  const bool is_option = word.starts_with('-');
  std::vector<std::string> known;
  if (is_option) {
    for (const CLI::Option* option : command.get_options(&CLI::Option::nonpositional)) {
      known.push_back(option->get_name());
    }
  } else {
    for (const CLI::App* subcommand : command.get_subcommands({})) {
      if (!subcommand->get_group().empty()) {
        known.push_back(subcommand->get_name());
      }
    }
  }
  if (known.empty()) {
    throw InputError({}, in_quotes(word) + " is one argument too many.",
                     "See \"" + title + " --help\".");
  }
  throw InputError(
      {}, title + " has no " + (is_option ? "option " : "command ") + in_quotes(word) + ".",
      suggest(word.substr(0, word.find('=')), known));
}

/// Reports the parser's error like any other bad input. A misspelt word is reported first, since it
/// is often why an argument is missing.
[[noreturn]] void refuse_usage(const CLI::App& command, const std::string& title,
                               const CLI::ParseError& failure) {
  for (const std::string& word : command.remaining()) {
    if (word != "--") {
      refuse_word(command, title, word);
    }
  }
  if (const auto chosen = command.get_subcommands(); !chosen.empty()) {
    refuse_usage(*chosen.front(), title + " " + chosen.front()->get_name(), failure);
  }
  throw InputError({}, std::string(failure.what()) + ".", "See \"" + title + " --help\".");
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "gridbrace " + version());
    app_.require_subcommand(0, 1);
    app_.footer(
        "Exit status: 0 success; 1 no feasible schedule, a failed audit or a flow without\n"
        "solution; 2 bad input or usage; 3 a plugin or internal failure; 130 interrupted.");
    add_run();
    add_experiment();
    add_check();
    add_prove();
    add_inspect();
    add_report();
    add_flow();
    add_init();
    add_plugins();
    refuse_empty_values(app_);
  }

  int execute(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);  // for the help or the version
    } catch (const CLI::ParseError& failure) {
      refuse_usage(app_, app_.get_name(), failure);
    }
    if (!action_) {
      std::fputs(app_.help().c_str(), stderr);
      return exit_bad_input;
    }
    set_log_level(verbose_ ? LogLevel::debug : quiet_ ? LogLevel::warning : LogLevel::info);
    set_thread_count(threads_);
    return action_();
  }

 private:
  CLI::App* add_command(CLI::App& parent, const char* name, const char* help,
                        const std::function<int()>& action) {
    // A parent's callback runs after its subcommand's, and is the default.
    return parent.add_subcommand(name, help)->callback([this, action] {
      action_ = action_ ? action_ : action;
    });
  }

  static void add_set(CLI::App& command, CaseArguments& arguments) {
    command
        .add_option("--set", arguments.assignments,
                    "Change a value: stop.max_iterations=20, case.generators.DG1.max_mw=2")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
  }

  /// An option whose text the command parses itself, so that its errors read like those of a file.
  static CLI::Option* add_text(CLI::App& command, std::map<std::string, std::string>& texts_by_flag,
                               const char* flag, const char* help) {
    return command.add_option_function<std::string>(
        flag, [&texts_by_flag, flag](const std::string& text) { texts_by_flag[flag] = text; },
        help);
  }

  void add_work_options(CLI::App& command) {
    command.add_option("--threads", threads_, "Threads to use (default: one per core)")
        ->type_name("N")
        ->check(CLI::Range(1, 4096).description(""));
    command.add_flag("-q,--quiet", quiet_, "Show no progress");
    command.add_flag("-v,--verbose", verbose_, "Show the plugins' debug messages");
  }

  void add_run() {
    CLI::App& command = *add_command(app_, "run", "Schedule a case", [this] { return run(run_); });
    command
        .add_option("PIPELINE", run_.pipeline,
                    "A pipeline file, or a shipped name such as default, tree or economic")
        ->required();
    command
        .add_option("--case", run_.case_path,
                    "A case file or shipped name, in place of the pipeline's")
        ->type_name("FILE");
    command.add_option("--out", run_.out, "Where the results go")
        ->type_name("DIR")
        ->capture_default_str();
    command.add_option("--seed", run_.seed, "A seed in place of the pipeline's")->type_name("N");
    command.add_flag("--json", run_.json, "Print what result.json holds, in place of the summary");
    add_set(command, run_);
    add_work_options(command);
  }

  void add_experiment() {
    CLI::App& command =
        *add_command(app_, "experiment",
                     "Run pipelines on cases over swept values and seeds, or resume that", [this] {
                       const experiment::Outcome outcome = experiment::run_experiment(experiment_);
                       return outcome == experiment::Outcome::finished      ? exit_success
                              : outcome == experiment::Outcome::interrupted ? exit_interrupted
                                                                            : exit_failure;
                     });
    command.footer(
        "Exit status: 0 every run has a verdict, feasible or not; 2 bad or changed input;\n"
        "3 some runs failed, or a plugin cannot be loaded; 130 interrupted.");
    command
        .add_option("FILE", experiment_.file, "An experiment file, or a shipped name such as paper")
        ->required();
    command.add_option("--out", experiment_.out, "Where the results go, or already are in part")
        ->type_name("DIR")
        ->required();
    command
        .add_option("-j,--jobs", experiment_.jobs,
                    "Runs at a time (default: one per core, or one per MPI rank)")
        ->type_name("N")
        ->check(CLI::Range(1, 4096).description(""));
    command.add_flag("--archive", experiment_.archive,
                     "Move finished runs whose inputs have changed to DIR/archive, and go on");
    command.add_flag("--retry-failed", experiment_.retry_failed, "Repeat the runs that failed");
    command.add_flag("-q,--quiet", quiet_, "Show no progress");

    add_command(app_, experiment::supervisor_command, "For gridbrace's own use",
                [this] {
                  experiment::supervise_job(experiment_process_, run_inputs);
                  return exit_success;
                })
        ->group("")
        ->add_option("PROCESS", experiment_process_)
        ->required();
  }

  void add_check() {
    CLI::App& command =
        *add_command(app_, "check", "Audit a schedule against every linear and grid constraint",
                     [this] { return check(check_); });
    command.add_option("CASE", check_.case_path, "A case file, or a shipped name")->required();
    command.add_option("SCHEDULE", check_.schedule_path, "The schedule, as CSV")->required();
    command.add_flag("--json", check_.json, "Print the audit as JSON");
    command
        .add_option("--state", check_.state_path, "Write voltages and frequency deviations as CSV")
        ->type_name("FILE");
    command.add_option("--units", check_.units_path, "Write each unit's power and loading as CSV")
        ->type_name("FILE");
    command
        .add_option("--branches", check_.branches_path,
                    "Write each branch's power, losses and loading as CSV")
        ->type_name("FILE");
    command.add_option("--shedding", check_.shedding_path, "Write the load that is shed as CSV")
        ->type_name("FILE");
    command
        .add_option("--marginal-costs", check_.marginal_costs_path,
                    "Write the marginal cost of energy in each step as CSV")
        ->type_name("FILE");
    command
        .add_option("--binding-limits", check_.binding_limits_path,
                    "Write the binding limits and what they cost as CSV")
        ->type_name("FILE");
    command.add_option("--pipeline", check_.pipeline, "The pipeline whose oracles judge")
        ->type_name("PIPELINE")
        ->capture_default_str();
    add_monte_carlo(command);
    add_set(command, check_);
    add_work_options(command);
  }

  void add_monte_carlo(CLI::App& command) {
    const auto add = [&](const char* flag, const char* type, const char* help) {
      return add_text(command, check_.monte_carlo, flag, help)->type_name(type);
    };
    CLI::Option* draws =
        add("--monte-carlo", "N", "Tell the share of N random forecast errors that it survives");
    for (CLI::Option* option :
         {add("--seed", "N", "The seed of those errors (default: the pipeline's)"),
          add("--load-error", "SHARE", "Standard deviation of a load group (default: 0.05)"),
          add("--renewables-error", "SHARE", "Standard deviation of a renewable (default: 0.15)"),
          add("--time-correlation", "R", "Between errors one hour apart (default: 0.8)"),
          add("--unit-correlation", "R", "Between two loads, or two renewables (default: 0.5)")}) {
      option->needs(draws);
    }
  }

  void add_prove() {
    CLI::App& command = *add_command(app_, "prove", "Prove how close to optimal a schedule is",
                                     [this] { return prove(prove_); });
    command.add_option("CASE", prove_.case_path, "A case file, or a shipped name")->required();
    command.add_option("SCHEDULE", prove_.schedule_path, "The schedule, as CSV")->required();
    add_text(command, prove_.limits, "--gap",
             "Stop when the bound is within this share of the cost (default: 0.001)")
        ->type_name("SHARE");
    add_text(command, prove_.limits, "--max-seconds",
             "Stop after this time, or never if it is 0 (default: 60)")
        ->type_name("N");
    command
        .add_option("--out", prove_.out,
                    "Where a cheaper schedule goes (default: cheaper.csv, numbered if that exists)")
        ->type_name("FILE");
    command.add_flag("--json", prove_.json, "Print the result as JSON");
    command
        .add_option("--pipeline", prove_.pipeline, "The pipeline whose oracles and backend work")
        ->type_name("PIPELINE")
        ->capture_default_str();
    add_set(command, prove_);
    add_work_options(command);
  }

  void add_inspect() {
    CLI::App& command = *add_command(app_, "inspect", "Print a case's series as they were read",
                                     [this] { return inspect(inspect_); });
    command.add_option("CASE", inspect_.case_path, "A case file, or a shipped name")->required();
    add_set(command, inspect_);
  }

  void add_report() {
    add_command(app_, "report", "Draw the report of a run or an experiment again",
                [this] { return redraw_report(path_); })
        ->add_option("DIR", path_, "The folder of the run or the experiment")
        ->required();
  }

  void add_flow() {
    add_command(app_, "flow", "Solve a network's power flow with its own generators",
                [this] { return flow(path_); })
        ->add_option("NETWORK", path_, "A MATPOWER or pandapower file")
        ->required();
  }

  void add_init() {
    CLI::App& command = *add_command(app_, "init", "Write a case and a pipeline for a network",
                                     [this] { return init(init_); });
    command.add_option("NETWORK", init_.network_path, "A MATPOWER or pandapower file")->required();
    command.add_option("--start", init_.start, "The day to schedule, such as 2016-06-21")
        ->type_name("DAY");
    command.add_option("--out", init_.out, "Where case.yaml and pipeline.yaml go")
        ->type_name("DIR")
        ->capture_default_str();
  }

  void add_plugins() {
    CLI::App& plugins =
        *add_command(app_, "plugins", "List, document, scaffold and test plugins", list_plugins);
    plugins.require_subcommand(0, 1);
    add_command(plugins, "list", "List the plugins on the search path", list_plugins);
    add_command(plugins, "show", "Show a plugin's options", [this] { return show_plugin(path_); })
        ->add_option("NAME", path_, "The plugin's name or path, or a Python class as module:Class")
        ->required();
    CLI::App& scaffold =
        *add_command(plugins, "new", "Write a small working plugin to start from",
                     [this] { return new_plugin(plugin_kind_, path_, in_python_); });
    scaffold.add_option("KIND", plugin_kind_, "oracle, learner, sampler or milp")->required();
    scaffold.add_option("NAME", path_, "Of the plugin and of its new folder")->required();
    scaffold.add_flag("--python", in_python_, "Write it as a Python class");
    add_plugin_test(plugins);
  }

  void add_plugin_test(CLI::App& plugins) {
    CLI::App& command =
        *add_command(plugins, "test", "Check a plugin against the interface's rules", [this] {
          set_log_level(verbose_ ? LogLevel::debug : LogLevel::warning);
          return test_plugin(plugin_test_);
        });
    command
        .add_option("PATH", plugin_test_.plugin,
                    "The plugin's path or name, or a Python class as module:Class")
        ->required();
    command
        .add_option("--pipeline", plugin_test_.pipeline,
                    "Take the case, the plugin's options and the other plugins from it")
        ->type_name("FILE");
    command.add_option("--case", plugin_test_.case_path, "The case (default: baran33/simplified)")
        ->type_name("FILE");
    command
        .add_option("--set", plugin_test_.assignments,
                    "Set an option of the plugin, or after \"case.\" a value of the case")
        ->type_name("OPTION=VALUE")
        ->allow_extra_args(false);
    command.add_option("--timeout", plugin_test_.timeout_seconds, "How long one call may take")
        ->type_name("SECONDS")
        ->capture_default_str();
    command.add_flag("-v,--verbose", verbose_, "Show progress and the plugin's messages");
  }

  CLI::App app_{"Schedules microgrids so that they hold when the main grid or a line fails.",
                "gridbrace"};
  std::function<int()> action_;
  RunArguments run_;
  experiment::Options experiment_;
  int experiment_process_ = 0;
  CheckArguments check_;
  ProveArguments prove_;
  CaseArguments inspect_;
  InitArguments init_;
  PluginTestArguments plugin_test_;
  std::string plugin_kind_;
  std::string path_;
  int threads_ = 0;
  bool in_python_ = false;
  bool quiet_ = false;
  bool verbose_ = false;
};

/// Opens /dev/null in place of each closed standard stream, or the next file that is opened would
/// take its number and get what is printed. It is read-only, so that printing still fails.
void fill_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) {
      open("/dev/null", O_RDONLY);
    }
  }
}

int fail(int status, const char* prefix, const char* message) {
  show_status("");
  std::fprintf(stderr, "%s%s\n", prefix, message);
  return status;
}

int fail_to_print() { return fail(exit_failure, "error: ", "standard output cannot be written."); }

}  // namespace

int run_command_line(int argc, char** argv) {
  fill_closed_streams();
  report_crashes();
  std::signal(SIGXFSZ, SIG_IGN);  // a write past the user's limit then fails as on a full disk
  try {
    const int status = CommandLine().execute(argc, argv);
    return std::fflush(stdout) == 0 && std::ferror(stdout) == 0 ? status : fail_to_print();
  } catch (const InputError& failure) {
    return fail(exit_bad_input, "error: ", failure.what());
  } catch (const PluginError& failure) {
    return fail(exit_failure, "error: ", failure.what());
  } catch (const std::bad_alloc&) {
    return fail(exit_failure, "error: ", "out of memory. Try fewer steps or scenarios.");
  } catch (const std::filesystem::filesystem_error& failure) {
    const InputError worded({failure.path1()}, failure.code().message() + ".",
                            "Make room there, or allow reading and writing.");
    return fail(exit_bad_input, "error: ", worded.what());
  } catch (const std::exception& failure) {
    return std::ferror(stdout) != 0 ? fail_to_print()
                                    : fail(exit_failure, "internal error: ", failure.what());
  }
}

}  // namespace gridbrace::cli
