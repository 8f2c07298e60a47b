/// An experiment file, spelled out as the cells of its sweep.
#pragma once

#include <optional>

#include "config/document.hpp"

namespace gridbrace::experiment {

/// A file that a run's result depends on.
struct Input {
  std::string path;  ///< absolute
  std::string hash;  ///< of its bytes; empty if it cannot be read
  /// Of the gridbrace or the plugin that it is part of; empty for any other file.
  std::string version = {};
};

/// What the runs of one cell have in common.
struct Recipe {
  std::string pipeline_path;
  std::string case_path;  ///< empty for the pipeline's own
  std::vector<Override> settings;
  std::vector<std::string> watched_paths;
  std::vector<Input> inputs;       ///< known once the cell has been checked
  std::string best_schedule_path;  ///< audited when the cell is checked; empty if there is none

  /// The settings as one text: "a=1 b=2". Stored runs are compared by it.
  [[nodiscard]] std::string settings_text() const;
};

/// One pipeline on one case with one value of each swept path.
struct Cell {
  /// Hexadecimal, and the same in any experiment that has this cell. It names stored folders, so
  /// no release may change how it is made.
  std::string id;
  std::string pipeline;
  std::string case_name;
  std::vector<std::string> values;  ///< by swept path
  std::string currency;             ///< known once the cell has been checked
  Recipe recipe;
  std::optional<double> best_schedule_cost;  ///< known once the schedule has passed its audit
  std::optional<double> lower_bound;         ///< as the file states it
};

struct Plan {
  std::string name;
  std::vector<std::string> swept;
  std::vector<Cell> cells;
  size_t repeats = 1;

  // Runs are numbered seed by seed, so that a partial study covers all cells.
  [[nodiscard]] size_t run_count() const { return cells.size() * repeats; }
  [[nodiscard]] size_t run_of(size_t cell, size_t seed) const {
    return (seed - 1) * cells.size() + cell;
  }
  [[nodiscard]] size_t cell_of(size_t run) const { return run % cells.size(); }
  [[nodiscard]] size_t seed_of(size_t run) const { return run / cells.size() + 1; }
  /// Relative to the experiment's folder. No text of the user's is part of it.
  [[nodiscard]] std::string folder_of_run(size_t run) const;
  /// For messages: "tree on simplified, stop.max_iterations=5".
  [[nodiscard]] std::string title_of(const Cell& cell) const;
};

/// Reads a file, or a shipped experiment by name, but not the files it names. Throws InputError.
[[nodiscard]] Plan read_plan(const std::string& name_or_path);

/// With control characters replaced, so that a terminal shows it as plain text.
[[nodiscard]] std::string printable(std::string text);

}  // namespace gridbrace::experiment
