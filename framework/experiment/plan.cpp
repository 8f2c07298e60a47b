#include "experiment/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <span>

#include "report/experiment_runs.hpp"
#include "support/hash.hpp"
#include "support/input_limits.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace gridbrace::experiment {
namespace {

namespace fs = std::filesystem;

/// A sweep comes after an entry's own `set`, so a swept plugin may outdate the options set there.
constexpr int sweep_layer = 1;

/// An item of `pipelines` or `cases`.
struct Entry {
  std::string key;  ///< its label if it has one, else the file as written
  std::string label;
  std::string path;
  std::vector<Override> settings;
  std::string best_schedule_path;
  std::optional<double> lower_bound;
};

const std::vector<Node>& items_of(const Node& list) {
  if (list.as_list().empty()) {
    throw InputError(list.where,
                     fmt::format("{} is an empty list, which leaves no run.", in_quotes(list.key)),
                     "Give it at least one item.");
  }
  return list.children;
}

void check_path(const Node& setting) {
  const std::string& path = setting.key;
  if (path.empty() || path.starts_with('.') || path.ends_with('.') ||
      path.find("..") != std::string::npos) {
    throw InputError(setting.where, fmt::format("{} is not a dotted path.", in_quotes(path)),
                     "Write it like stop.max_iterations.");
  }
  if (path == "seed" || path == "case") {
    throw InputError(setting.where, fmt::format("the experiment itself sets \"{}\".", path),
                     path == "seed" ? "Use \"repeats: N\" for the seeds 1 to N."
                                    : "List the files under \"cases\".");
  }
}

Entry entry_for(const Node& name, std::string_view kind) {
  const std::string path = find_document(name, kind);
  (void)InputFiles().read(path, name.where);  // so that an error can name this line
  return {.key = name.scalar, .label = fs::path(path).stem(), .path = path};
}

Entry read_pipeline_entry(const Node& item, const std::vector<std::string>& swept) {
  if (item.is_map()) {
    item.allow_keys({"pipeline", "label", "set"});
  }
  const Node& name = item.is_map() ? item.at("pipeline") : item;
  Entry entry = entry_for(name, "pipeline");
  if (!item.is_map()) {
    return entry;
  }
  if (const Node* label = item.find("label")) {
    entry.key = entry.label = label->as_text();
  }
  if (const Node* settings = item.find("set")) {
    for (const Node& setting : settings->as_map()) {
      check_path(setting);
      if (std::find(swept.begin(), swept.end(), setting.key) != swept.end()) {
        throw InputError(setting.where,
                         fmt::format("{} is both set here and swept.", in_quotes(setting.key)),
                         "Remove it from one of the two.");
      }
      entry.settings.push_back({setting.key, setting});
    }
  }
  return entry;
}

Entry read_case_entry(const Node& item) {
  if (!item.is_map()) {
    return entry_for(item, "case");
  }
  item.allow_keys({"case", "best_schedule", "lower_bound"});
  Entry entry = entry_for(item.at("case"), "case");
  if (const Node* bound = item.find("lower_bound")) {
    entry.lower_bound = bound->as_number();
  }
  if (const Node* schedule = item.find("best_schedule")) {
    entry.best_schedule_path = schedule->as_path();
    (void)InputFiles().read(entry.best_schedule_path, schedule->where);
  }
  return entry;
}

/// What is known of a case's optimum does not hold once a setting has changed the case.
bool changes_case(const Cell& cell) {
  return std::ranges::any_of(cell.recipe.settings, [](const Override& setting) {
    return report::study::changes_case(setting.path);
  });
}

std::vector<Entry> read_entries(const Node& list, auto&& read, std::string_view remedy) {
  std::vector<Entry> entries;
  std::set<std::string> keys;
  std::map<std::string, int> label_uses;
  for (const Node& item : items_of(list)) {
    const Entry& entry = entries.emplace_back(read(item));
    if (!keys.insert(entry.key).second) {
      throw InputError(item.where, fmt::format("{} is listed twice.", in_quotes(entry.key)),
                       remedy);
    }
    ++label_uses[entry.label];
  }
  for (Entry& entry : entries) {
    if (label_uses[entry.label] > 1 || keys.contains(entry.label)) {
      entry.label = entry.key;
    }
  }
  return entries;
}

/// Keeps the cases that the list names by their labels.
void keep_only(const Node& list, std::vector<Entry>& cases) {
  std::set<std::string> labels;
  for (const Entry& entry : cases) {
    labels.insert(entry.label);
  }
  labels.erase("");  // the pipelines' own case
  std::set<std::string> chosen;
  for (const Node& item : items_of(list)) {
    const std::string name = item.as_text();
    if (!labels.contains(name)) {
      throw InputError(item.where, fmt::format("{} is not among the cases.", in_quotes(name)),
                       labels.empty() ? "List it under \"cases\"."
                                      : suggest(name, std::vector(labels.begin(), labels.end())));
    }
    chosen.insert(name);
  }
  std::erase_if(cases, [&](const Entry& entry) { return !chosen.contains(entry.label); });
}

void check_axis(const Node& axis) {
  check_path(axis);
  if (axis.is_map()) {
    throw InputError(axis.where, fmt::format("{} must be a list of values.", in_quotes(axis.key)),
                     "Write the whole path as one key: stop.max_iterations: [5, 20].");
  }
  std::set<std::string> seen;
  for (const Node& value : items_of(axis)) {
    if (const std::string text = yaml_flow(value); !seen.insert(text).second) {
      throw InputError(value.where, fmt::format("the value {} is listed twice.", in_quotes(text)),
                       "Remove one. \"repeats\" runs each value with several seeds.");
    }
  }
}

/// What the settings of the cells hold, each of which has its own copy.
struct SettingsSize {
  double values = 0;
  double bytes = 0;

  void add(const Node& node, double copies) {
    values += copies;
    bytes += copies * static_cast<double>(node.key.size() + node.scalar.size());
    for (const Node& child : node.children) {
      add(child, copies);
    }
  }
};

void check_settings_size(const Node& root, const std::vector<Node>& axes, double cells) {
  SettingsSize size;
  for (const Node& axis : axes) {
    size.bytes += cells * static_cast<double>(axis.key.size());
    for (const Node& value : axis.children) {
      size.add(value, cells / static_cast<double>(axis.children.size()));
    }
  }
  const std::vector<Node>& pipelines = root.at("pipelines").children;
  for (const Node& pipeline : pipelines) {
    size.add(pipeline, cells / static_cast<double>(pipelines.size()));
  }
  if (const Node* watched = root.find("watch")) {
    size.add(*watched, cells);
  }
  if (size.values > input_limits::experiment_values || size.bytes > input_limits::file_bytes) {
    throw InputError(
        root.where,
        fmt::format("the settings of its {:.9g} combinations together exceed the "
                    "limit of {} values or {} MiB.",
                    cells, input_limits::experiment_values, input_limits::file_bytes >> 20U),
        "Move long values into the pipeline or the case.");
  }
}

void check_size(const Node& root, const std::vector<Node>& axes, size_t repeats) {
  const Node* cases = root.find("cases");
  // As a double, the product cannot wrap around.
  auto cells = static_cast<double>(root.at("pipelines").as_list().size() *
                                   (cases != nullptr ? cases->as_list().size() : 1));
  for (const Node& axis : axes) {
    cells *= static_cast<double>(axis.children.size());
  }
  const double runs = cells * static_cast<double>(repeats);
  if (cells > input_limits::experiment_cells || runs > input_limits::experiment_runs) {
    throw InputError(
        root.where,
        fmt::format("the experiment has {:.9g} runs of {:.9g} combinations, but the limit is {} "
                    "runs of {} combinations.",
                    runs, cells, input_limits::experiment_runs, input_limits::experiment_cells),
        "Sweep fewer values, lower \"repeats\", or split it into several experiments.");
  }
  check_settings_size(root, axes, cells);
}

Cell cell_of(const Entry& pipeline, const Entry& grid_case, const std::vector<Override>& point) {
  Cell cell{.pipeline = pipeline.label,
            .case_name = grid_case.label,
            .recipe = {pipeline.path, grid_case.path, pipeline.settings}};
  std::set<std::string> assignments;  // sorted, so that the order of the sweep does not matter
  for (const Override& setting : point) {
    const std::string text = yaml_flow(setting.value);
    assignments.insert(fmt::format("{}={}\n", yaml_scalar(setting.path), text));
    cell.values.push_back(setting.value.is_scalar() ? setting.value.scalar : text);
    cell.recipe.settings.push_back(setting);
  }
  // A whole is set before its parts, in whatever order they were written.
  std::stable_sort(cell.recipe.settings.begin(), cell.recipe.settings.end(),
                   [](const Override& a, const Override& b) { return a.path < b.path; });
  std::string identity =
      fmt::format("{}\n{}\n", yaml_scalar(pipeline.key), yaml_scalar(grid_case.key));
  for (const std::string& assignment : assignments) {
    identity += assignment;
  }
  cell.id = content_hash(identity).substr(0, 16);
  return cell;
}

std::vector<std::vector<Override>> points_of(const std::vector<Node>& axes) {
  std::vector<std::vector<Override>> points(1);
  for (const Node& axis : axes) {
    std::vector<std::vector<Override>> longer;
    for (std::vector<Override>& point : points) {
      // The last value takes the point itself, or many axes would take quadratic time.
      for (const Node& value : std::span(axis.children).first(axis.children.size() - 1)) {
        longer.emplace_back(point).push_back({axis.key, value, sweep_layer});
      }
      longer.emplace_back(std::move(point))
          .push_back({axis.key, axis.children.back(), sweep_layer});
    }
    points = std::move(longer);
  }
  return points;
}

}  // namespace

std::string Recipe::settings_text() const {
  std::string text;
  for (const Override& setting : settings) {
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", setting.path, yaml_flow(setting.value));
  }
  return text;
}

std::string Plan::folder_of_run(size_t run) const {
  return fmt::format("runs/{}-{}", cells[cell_of(run)].id, seed_of(run));
}

std::string Plan::title_of(const Cell& cell) const {
  std::string title = cell.pipeline + (cell.case_name.empty() ? "" : " on ") + cell.case_name;
  for (size_t i = 0; i < swept.size(); ++i) {
    title += fmt::format(", {}={:.60}", swept[i], cell.values[i]);
  }
  return printable(title);
}

Plan read_plan(const std::string& name_or_path) {
  const std::string path = find_document(name_or_path, "experiment");
  InputFiles files;
  const Node root = load_document(path, "gridbrace-experiment/1", files);
  root.allow_keys(
      {"format", "name", "pipelines", "cases", "only_cases", "repeats", "sweep", "watch"});
  Plan plan{.name = root.text_or("name", fs::path(path).stem().string()),
            .repeats = static_cast<size_t>(root.integer_or("repeats", 1, {1}))};
  const Node* sweep = root.find("sweep");
  const std::vector<Node> axes = sweep != nullptr ? sweep->as_map() : std::vector<Node>();
  for (const Node& axis : axes) {
    check_axis(axis);
    plan.swept.push_back(axis.key);
  }
  check_size(root, axes, plan.repeats);

  const std::vector<Entry> pipelines = read_entries(
      root.at("pipelines"), [&](const Node& item) { return read_pipeline_entry(item, plan.swept); },
      "Remove one, or tell them apart: {pipeline: NAME, label: TEXT, set: {PATH: VALUE}}.");
  const Node* case_list = root.find("cases");
  std::vector<Entry> cases = case_list != nullptr
                                 ? read_entries(*case_list, read_case_entry, "Remove one.")
                                 : std::vector<Entry>(1);
  if (const Node* chosen = root.find("only_cases")) {
    keep_only(*chosen, cases);
  }
  std::vector<std::string> watched_paths;
  if (const Node* watched = root.find("watch")) {
    for (const Node& item : watched->as_list()) {
      std::error_code ignored;
      if (!fs::is_regular_file(watched_paths.emplace_back(item.as_path()), ignored)) {
        throw InputError(item.where,
                         fmt::format("there is no file {}.", display_path(item.as_path())),
                         "Name a file. A path in a file is relative to that file.");
      }
    }
  }
  const auto points = points_of(axes);
  size_t cells_with_changed_case = 0;
  for (const Entry& grid_case : cases) {
    for (const Entry& pipeline : pipelines) {
      for (const std::vector<Override>& point : points) {
        Cell& cell = plan.cells.emplace_back(cell_of(pipeline, grid_case, point));
        cell.recipe.watched_paths = watched_paths;
        if (!changes_case(cell)) {
          cell.recipe.best_schedule_path = grid_case.best_schedule_path;
          cell.lower_bound = grid_case.lower_bound;
        } else if (grid_case.lower_bound || !grid_case.best_schedule_path.empty()) {
          ++cells_with_changed_case;
        }
      }
    }
  }
  if (cells_with_changed_case > 0) {
    log(LogLevel::warning,
        fmt::format("settings change the case in {} of the cells, so its best_schedule and "
                    "lower_bound are not used there.",
                    cells_with_changed_case));
  }
  return plan;
}

std::string printable(std::string text) {
  std::replace_if(text.begin(), text.end(), is_control, ' ');
  return text;
}

}  // namespace gridbrace::experiment
