#include "folder_targets.hpp"

#include <array>
#include <filesystem>
#include <fstream>

#include "case/case_reader.hpp"
#include "case/series_reader.hpp"
#include "experiment/records.hpp"
#include "oracle/answer_store.hpp"
#include "pipeline/pipeline.hpp"
#include "promises.hpp"
#include "report/experiment_page.hpp"
#include "report/run_page.hpp"
#include "support/split.hpp"

namespace gridbrace::fuzz {
namespace {

namespace fs = std::filesystem;

class TemporaryFolder {
 public:
  TemporaryFolder() : path_(fs::temp_directory_path() / "gridbrace-fuzz-XXXXXX") {
    demand(mkdtemp(path_.data()) != nullptr, "a temporary folder can be made");
  }
  ~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

  /// Returns the file's path.
  // NOLINTNEXTLINE(modernize-use-nodiscard): some files are found by their names
  std::string write(const std::string& name, std::string_view bytes) const {
    const fs::path file = fs::path(path_) / name;
    fs::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
  }

 private:
  std::string path_;
};

/// Those that the input lacks are empty. The last takes all that is left.
template <size_t Count>
std::array<std::string, Count> files_of(std::string_view bytes) {
  std::array<std::string, Count> files;
  for (std::string& file : files) {
    file = bytes.substr(0, &file == &files.back() ? bytes.size() : bytes.find('\f'));
    bytes.remove_prefix(std::min(file.size() + 1, bytes.size()));
  }
  return files;
}

/// Such an input could name a file or a library outside the folder.
bool may_hold_path(std::string_view bytes) {
  return bytes.find_first_of("/\\") != std::string_view::npos;
}

void forget_paths(Node& node) {
  std::erase_if(node.children,
                [](const Node& child) { return child.key == "file" || child.key == "ensemble"; });
  std::ranges::for_each(node.children, forget_paths);
}

Node document_with(const std::string& bytes, const std::vector<std::string>& assignments) {
  Node root = parse_yaml(decode_text(bytes, {"c.yaml"}), {"c.yaml", 1}, ".");
  forget_paths(root);
  for (const Override& change : parse_overrides(assignments)) {
    apply_override(root, change);
  }
  return root;
}

/// Stands in for the plugins "fuzz:KIND", each with an option of every type. None is ever created.
PluginLibrary load_stand_in(const std::string& object, const std::string& /*directory*/,
                            const Location& named_at) {
  static const std::array<gb_option, 8> options{
      {{"flag", GB_OPTION_BOOL, "false", 0, 0, nullptr, ""},
       {"count", GB_OPTION_INTEGER, "1", 0, 9, nullptr, ""},
       {"share", GB_OPTION_NUMBER, "0.5", 0, 1, nullptr, ""},
       {"word", GB_OPTION_TEXT, "a", 0, 0, "a|b", ""},
       {"path", GB_OPTION_PATH, "", 0, 0, nullptr, ""},
       {"numbers", GB_OPTION_NUMBER_LIST, "[]", 0, 9, nullptr, ""},
       {"texts", GB_OPTION_TEXT_LIST, "[]", 0, 0, nullptr, ""},
       {"map", GB_OPTION_MAP, "{}", 0, 0, nullptr, ""}}};
  constexpr auto fail = [](auto... /*arguments*/) -> gb_status { return GB_FAILED; };
  static const gb_milp_vtable milp{sizeof milp, fail};
  static const gb_oracle_vtable oracle{sizeof oracle, fail, fail};
  static const gb_learner_vtable learner{sizeof learner, fail, fail};
  static const gb_sampler_vtable sampler{sizeof sampler, fail};
  static std::array<gb_plugin, 4> plugins;
  const std::array<const void*, 4> vtables{&milp, &oracle, &learner, &sampler};
  for (int32_t kind = 0; kind < std::ssize(plugins); ++kind) {
    if (object.starts_with("fuzz:" + plugin_kinds()[kind])) {
      plugins[kind] = {.struct_size = sizeof(gb_plugin),
                       .abi_version = GB_ABI_VERSION,
                       .kind = kind,
                       .name = plugin_kinds()[kind].c_str(),
                       .version = "1",
                       .summary = "",
                       .option_count = options.size(),
                       .options = options.data(),
                       .create = fail,
                       .destroy = [](void*) {},
                       .vtable = vtables[kind]};
      return {.path = object, .descriptor = &plugins[kind], .object = object};
    }
  }
  throw InputError(named_at, "there is no such object.", "");
}

}  // namespace

bool case_files(const std::string& bytes) {
  static const TemporaryFolder folder;
  static const std::string profiles =
      folder.write("profiles.csv", "time,p\n2024-03-31,1\n2024-04-01,0.5\n2024-04-02,2\n");
  static const std::string plain_network = folder.write("plain.m", R"(mpc.baseMVA = 1;
mpc.gen = [];
mpc.bus = [(1:4)' [3; 1; 1; 4] ones(4, 11)];
mpc.branch = [[1 2; 2 3; 2 3; 1 3] ones(4, 8) [1; 1; 1; 0]];)");
  const auto files = files_of<2>(bytes);
  const std::string network = files[1].empty() ? plain_network : folder.write("own", files[1]);
  return accepts([&] {
    const Node root =
        document_with(files[0], {"horizon.steps=3", "profiles=" + yaml_scalar(profiles),
                                 "network=" + yaml_scalar(network)});
    InputFiles inputs;
    const Case data = resolve_case(root, inputs).data;
    for (const Series* series : {&data.load_mw, &data.renewables_mw, &data.grid.buy_price}) {
      demand(series->size() == 3, "a series has a value per step");
      demand_finite(*series);
    }
    demand(!data.deviations.empty() && !data.outages.empty(), "there is a scenario");
  });
}

bool series_files(const std::string& bytes) {
  static const TemporaryFolder folder;
  const auto files = files_of<2>(bytes);
  const std::string table = folder.write("series.csv", files[1]);
  return accepts([&] {
    const Node root =
        document_with(files[0], {"horizon.steps=4", "profiles=" + yaml_scalar(table)});
    InputFiles inputs;
    const Series values = SeriesReader(root, inputs).read(root.at("series"));
    demand(values.size() == 4, "a series has a value per step");
    demand_finite(values);
  });
}

bool pipeline_files(const std::string& bytes) {
  static const TemporaryFolder folder;
  set_object_loader({"fuzz", load_stand_in});
  const auto files = files_of<3>(bytes);
  folder.write("base", files[1]);
  const std::string path = folder.write("pipeline", "format: gridbrace-pipeline/1\n" + files[0]);
  // The paths of --set start at the working directory.
  return !may_hold_path(bytes) && files[2].find(".so") == std::string::npos && accepts([&] {
    InputFiles inputs;
    const Pipeline pipeline = read_pipeline(path, parse_overrides(split(files[2], '\n')), inputs);
    demand(pipeline.milp.library.descriptor->kind == GB_KIND_MILP, "a backend solves");
    (void)pipeline.milp.option_table();
  });
}

bool experiment_file(const std::string& bytes) {
  static const TemporaryFolder folder;
  folder.write("a", "");
  folder.write("b", "");
  const std::string path = folder.write("experiment", "format: gridbrace-experiment/1\n" + bytes);
  return !may_hold_path(bytes) && accepts([&] {
    const experiment::Plan plan = experiment::read_plan(path);
    demand(plan.run_count() > 0, "an experiment has a run");
    const experiment::Job job{.recipe = plan.cells.back().recipe};
    demand(experiment::decode_job(encode(job)).recipe.settings_text() == job.recipe.settings_text(),
           "a run gets the settings that were planned");
  });
}

bool run_folder(const std::string& bytes) {
  static const TemporaryFolder folder;
  const auto files = files_of<2>(bytes);
  return accepts([&] {
    const report::RunSummary run = report::read_run_summary(folder.write("result.json", files[0]));
    const report::RunData data = files[1].empty()
                                     ? report::RunData{}
                                     : report::read_run_data(folder.write("report.json", files[1]));
    demand(!report::run_page(run, data).finish().empty(), "a report has a page");
  });
}

bool experiment_folder(const std::string& bytes) {
  static const TemporaryFolder folder;
  const auto files = files_of<5>(bytes);
  for (size_t i = 0; const char* name :
                     {"experiment.json", "runs.csv", "r/result.json", "r/row.json", "r/job.json"}) {
    folder.write(name, files[i++]);
  }
  const std::string run = folder.path() + "/r";
  bool resumes = false;
  accepts([&] {
    const bool has_row = experiment::read_row(run).has_value();
    const bool has_result = experiment::row_of_result(run).has_value();
    resumes = experiment::read_start(run) && has_row && has_result;
  });
  const bool draws = accepts([&] {
    demand(!report::study::experiment_report(folder.path()).empty(), "a report has a page");
  });
  return resumes && draws;
}

bool cache_file(const std::string& bytes) {
  static const TemporaryFolder folder;
  folder.write("a.answers", bytes);
  AnswerStore store(folder.path());
  store.refresh();
  store.refresh();  // which goes on from where the first one stopped
  const auto values = store.find({1, 2});
  demand(!values || *values == std::vector{0.5, -1.0}, "damage never changes an answer");
  return values.has_value();
}

}  // namespace gridbrace::fuzz
