/// A tiny study in a scratch folder, and the means to disturb it.
#pragma once

#include <doctest/doctest.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <map>
#include <sstream>

#include "support/paths.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;
using Table = std::vector<std::map<std::string, std::string>>;

inline Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline Words cells_of(const std::string& line) {
  Words cells(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == ',' && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  return cells;
}

inline Words column_of(const Table& table, const std::string& name) {
  Words cells;
  for (const auto& row : table) {
    cells.push_back(row.at(name));
  }
  return cells;
}

bool eventually(auto&& condition) {
  for (int look = 0; look < 12'000 && !condition(); ++look) {
    usleep(10'000);
  }
  return condition();
}

inline Words experiment(const Words& options = {}, const std::string& out = "out") {
  return Words{build_path("bin/gridbrace"), "experiment", "study.yaml", "--out", out} + options;
}

/// Two local ranks that talk through shared memory. Open MPI 4 can also keep its launcher to the
/// loopback interface, with options that version 5 refuses.
inline Words mpirun() {
  const bool is_version_4 = contains(Scratch().run({"mpirun", "--version"}).out, "(Open MPI) 4.");
  const Words launcher =
      is_version_4 ? Words{"--mca", "plm", "isolated", "--mca", "oob_tcp_if_include", "lo"}
                   : Words{"--mca", "plm_ssh_agent", "false"};
  return Words{"mpirun", "-n", "2", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"} +
         launcher +
         Words{"--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "osc", "sm"};
}

/// A study whose one load of 1 MW costs 10 + 20 + 30 from the grid, or 3 × the generator's price.
class Study : public Scratch {
 public:
  explicit Study(const std::string& keys) {
    write("net.m",
          "function mpc = net\nmpc.version = '2';\nmpc.baseMVA = 10;\n"
          "mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 1 0 0 0 1 1 0 20 1 1.1 0.9];\n"
          "mpc.gen = [1 0 0 9 -9 1 10 1 9 0];\nmpc.branch = [1 2 0.01 0.02 0 5 0 0 0 0 1];\n");
    write("prices.csv", "price\n10\n20\n30\n");
    write("tiny.yaml",
          "format: gridbrace-case/1\nhorizon: {steps: 3, step_minutes: 60}\nnetwork: net.m\n"
          "profiles: prices.csv\n"
          "grid: {bus: 1, max_buy_mw: 5, max_sell_mw: 0, buy_price: price, sell_price: 0}\n"
          "generators: {G: {bus: 2, min_mw: 0.5, max_mw: 2, cost_per_mwh: 90}}\n");
    write("fated.so", read_file(build_path("tests/plugins/fated.so")));
    write("fated.yaml",
          "format: gridbrace-pipeline/1\ncase: tiny.yaml\nmilp: glpk\noracle: ./fated.so\n");
    define(keys);
  }

  void define(const std::string& keys) const {
    write("study.yaml", "format: gridbrace-experiment/1\n" + keys + "\n");
  }
  void append(const std::string& name, const std::string& text) const {
    write(name, read(name) + text);
  }
  void remove(const std::string& name) const { fs::remove(path(name)); }

  Outcome expect(int status, const Words& command, const std::string& message = "") const {
    Outcome outcome = run(command);
    INFO(outcome.err, "\nexpected: ", message);
    REQUIRE(outcome.status == status);
    CHECK(contains(outcome.err, message));
    return outcome;
  }

  [[nodiscard]] Table table(const std::string& name = "out/runs.csv") const {
    std::istringstream text(read(name));
    std::string line;
    std::getline(text, line);
    const Words names = cells_of(line);
    Table rows;
    while (std::getline(text, line)) {
      const Words cells = cells_of(line);
      REQUIRE(cells.size() == names.size());
      rows.emplace_back();
      for (size_t i = 0; i < names.size(); ++i) {
        rows.back()[names[i]] = cells[i];
      }
    }
    return rows;
  }

  /// Runs the study undisturbed into another folder, and compares all but the times.
  void check_same_as_plain_run() const {
    expect(0, experiment({"--jobs", "1"}, "plain"));
    for (const std::string name : {"/runs.csv", "/summary.csv"}) {
      Table tables[] = {table("out" + name), table("plain" + name)};
      for (Table& rows : tables) {
        for (auto& row : rows) {
          std::erase_if(row, [](const auto& cell) { return contains(cell.first, "seconds"); });
        }
      }
      CHECK(!tables[0].empty());
      CHECK_MESSAGE((tables[0] == tables[1]), read("out" + name), read("plain" + name));
    }
  }

  /// The seeds of the runs started since the last call, in ascending order.
  std::string take_started() const {
    std::string seeds = has("started") ? read("started") : "";
    remove("started");
    std::erase(seeds, '\n');
    std::sort(seeds.begin(), seeds.end());
    return seeds;
  }

  /// Waits until the run of this seed is held, and returns its process and the one it started.
  std::vector<pid_t> await_held(const std::string& seed) const {
    REQUIRE_MESSAGE(eventually([&] { return has("held-" + seed); }), read("background.txt"));
    std::vector<pid_t> processes(2);
    std::istringstream(read("held-" + seed)) >> processes[0] >> processes[1];
    return processes;
  }
};

/// A command in a process group of its own.
class Background {
 public:
  Background(const Study& study, Words command) : process_(fork()) {
    if (process_ != 0) {
      REQUIRE(process_ > 0);
      return;
    }
    std::vector<char*> words;
    for (std::string& word : command) {
      words.push_back(word.data());
    }
    words.push_back(nullptr);
    if (setpgid(0, 0) == 0 && chdir(study.path().c_str()) == 0 &&
        dup2(open("/dev/null", O_RDONLY), 0) == 0 && dup2(creat("background.txt", 0600), 1) == 1 &&
        dup2(1, 2) == 2) {
      execvp(words[0], words.data());
    }
    _exit(127);
  }
  ~Background() {
    if (process_ > 0) {
      signal_group(SIGTERM);
      wait();
    }
  }

  void signal(int number) const { kill(process_, number); }
  void signal_group(int number) const { kill(-process_, number); }
  int wait() {
    int status = 0;
    waitpid(process_, &status, 0);
    process_ = 0;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }

 private:
  pid_t process_;
};

inline void check_gone(const std::vector<pid_t>& processes) {
  for (const pid_t process : processes) {
    CHECK(eventually([&] { return kill(process, 0) != 0; }));
  }
}

inline const std::string five_seeds = "pipelines: [fated.yaml]\nrepeats: 5";

}  // namespace gridbrace::test
