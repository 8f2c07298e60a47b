#include "model_file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <gridbrace/model.hpp>
#include <gridbrace/status.hpp>
#include <unordered_map>

// Readers disagree on constants in the objective, so both formats give the constant as the cost of
// a column "one" that is fixed at 1.

namespace gridbrace::backend {
namespace {

/// A line of an LP file ends once it is this long, so that none exceeds CPLEX's 560 characters.
constexpr size_t line_length = 80;
/// CBC's reader of LP files takes at most 100 characters. This leaves room for suffixes.
constexpr size_t max_name_length = 84;

/// Keeps what all readers of both formats accept: ASCII letters, digits and _.() only. A long name
/// loses its middle, since the rule and the step come last.
std::string valid_name(std::string name) {
  for (char& c : name) {
    const bool is_letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    c = is_letter || (c >= '0' && c <= '9') || c == '.' || c == '(' || c == ')' ? c : '_';
  }
  if (name.size() > max_name_length) {
    name.replace(max_name_length / 2 - 2, name.size() - max_name_length + 2, "..");
  }
  return name;
}

/// Gives out each name once. A name that is taken gets the suffix _2, _3 and so on.
class UniqueNames {
 public:
  UniqueNames(std::initializer_list<const char*> reserved) {
    for (const char* name : reserved) {
      uses_[name] = 1;
    }
  }

  std::string take(const std::string& wanted) {
    const int use = ++uses_[wanted];
    return use == 1 ? wanted : take(fmt::format("{}_{}", wanted, use));
  }

 private:
  std::unordered_map<std::string, int> uses_;
};

std::string name_or_number(const std::vector<std::string>& names, size_t index, char prefix) {
  return index < names.size() && !names[index].empty() ? valid_name(names[index])
                                                       : fmt::format("{}{}", prefix, index);
}

std::vector<std::string> column_names(const gb_model& model, const Names& names) {
  UniqueNames unique{"one"};
  std::vector<std::string> columns;
  for (int32_t j = 0; j < model.column_count; ++j) {
    columns.push_back(unique.take(name_or_number(names.columns, j, 'x')));
  }
  return columns;
}

/// A row with two different bounds becomes two, since few readers of LP files know ranges.
struct Side {
  int32_t row;
  std::string name;
  char sense;  ///< as in MPS: E, G or L
  double bound;
};

std::vector<Side> sides_of(const gb_model& model, const Names& names) {
  UniqueNames unique{"cost", "unit"};
  std::vector<Side> sides;
  for (int32_t i = 0; i < model.row_count; ++i) {
    const double lower = model.row_lower[i];
    const double upper = model.row_upper[i];
    const std::string name = name_or_number(names.rows, i, 'r');
    if (lower != -infinity) {
      sides.push_back({i, unique.take(name), lower == upper ? 'E' : 'G', lower});
    }
    if (upper != infinity && upper != lower) {
      sides.push_back({i, unique.take(lower != -infinity ? name + "_upper" : name), 'L', upper});
    }
  }
  return sides;
}

void append_lp_term(std::string& text, double coefficient, const std::string& column) {
  const bool is_line_full = text.size() - text.rfind('\n') > line_length;
  text += fmt::format("{} {} {} {}", is_line_full ? "\n" : "", coefficient < 0 ? '-' : '+',
                      std::abs(coefficient), column);
}

std::string lp_text(const gb_model& model, const Names& names) {
  const std::vector<std::string> columns = column_names(model, names);
  std::string text = "Minimize\n cost:";
  for (int32_t j = 0; j < model.column_count; ++j) {
    append_lp_term(text, model.costs[j], columns[j]);
  }
  text += fmt::format(" {} {} one\nSubject To\n unit: one = 1\n", model.cost_offset < 0 ? '-' : '+',
                      std::abs(model.cost_offset));
  for (const Side& side : sides_of(model, names)) {
    const int32_t first = model.row_starts[side.row];
    const int32_t end = model.row_starts[side.row + 1];
    text += " " + side.name + (first == end ? ": 0 one" : ":");
    for (int32_t k = first; k < end; ++k) {
      append_lp_term(text, model.row_coefficients[k], columns[model.row_columns[k]]);
    }
    const char* relation = side.sense == 'E' ? "=" : side.sense == 'G' ? ">=" : "<=";
    text += fmt::format(" {} {}\n", relation, side.bound);
  }
  text += "Bounds\n";
  std::string integers;
  for (int32_t j = 0; j < model.column_count; ++j) {
    text += fmt::format(" {} <= {} <= {:+}\n", model.column_lower[j], columns[j],
                        model.column_upper[j]);
    if (model.column_is_integer[j] != 0) {
      integers += fmt::format(" {}\n", columns[j]);
    }
  }
  return text + (integers.empty() ? "" : "General\n") + integers + "End\n";
}

std::string mps_text(const gb_model& model, const Names& names) {
  const std::vector<std::string> columns = column_names(model, names);
  std::string text = "NAME gridbrace FREE\nROWS\n N cost\n";
  std::string right_sides;
  std::vector<std::string> entries(static_cast<size_t>(model.column_count));
  for (const Side& side : sides_of(model, names)) {
    text += fmt::format(" {} {}\n", side.sense, side.name);
    right_sides += fmt::format(" rhs {} {}\n", side.name, side.bound);
    for (int32_t k = model.row_starts[side.row]; k < model.row_starts[side.row + 1]; ++k) {
      const int32_t j = model.row_columns[k];
      entries[j] += fmt::format(" {} {} {}\n", columns[j], side.name, model.row_coefficients[k]);
    }
  }
  text += "COLUMNS\n";
  std::string bounds;
  bool among_integers = false;
  for (int32_t j = 0; j <= model.column_count; ++j) {
    if (among_integers != (j < model.column_count && model.column_is_integer[j] != 0)) {
      among_integers = !among_integers;
      text += fmt::format(" m{} 'MARKER' '{}'\n", j, among_integers ? "INTORG" : "INTEND");
    }
    if (j < model.column_count) {
      const double lower = model.column_lower[j];
      const double upper = model.column_upper[j];
      const std::string& name = columns[j];
      text += fmt::format(" {} cost {}\n", name, model.costs[j]) + entries[j];
      bounds += lower == -infinity ? fmt::format(" MI bound {}\n", name)
                                   : fmt::format(" LO bound {} {}\n", name, lower);
      bounds += upper == infinity ? fmt::format(" PL bound {}\n", name)
                                  : fmt::format(" UP bound {} {}\n", name, upper);
    }
  }
  return fmt::format("{} one cost {}\nRHS\n{}BOUNDS\n FX bound one 1\n{}ENDATA\n", text,
                     model.cost_offset, right_sides, bounds);
}

[[noreturn]] void refuse(const std::string& path) {
  throw sdk::BadInput(
      fmt::format("cannot write {}: {}. Point \"write_models\" at a folder that you may write to, "
                  "or remove it.",
                  path, std::strerror(errno)));
}

}  // namespace

void prepare_model_folder(const std::string& folder) {
  for (size_t end = 0; end != std::string::npos;) {
    end = folder.find('/', end + 1);
    if (mkdir(folder.substr(0, end).c_str(), 0777) != 0 && errno != EEXIST) {
      refuse(folder);
    }
  }
  if (access((folder + "/").c_str(), W_OK) != 0) {
    refuse(folder);
  }
}

void write_model(const gb_model& model, const Names& names, const std::string& folder, int& number,
                 const std::string& format) {
  const std::string text = format == "lp" ? lp_text(model, names) : mps_text(model, names);
  std::string path;
  std::FILE* file = nullptr;
  while (file == nullptr) {
    path = fmt::format("{}/model-{:06}.{}", folder, ++number, format);
    file = std::fopen(path.c_str(), "wx");  // spares the files of other runs
    if (file == nullptr && errno != EEXIST) {
      refuse(path);
    }
  }
  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (std::fclose(file) != 0 || !written) {
    const int cause = errno;
    unlink(path.c_str());  // half a model may read as a whole one
    errno = cause;
    refuse(path);
  }
}

}  // namespace gridbrace::backend
