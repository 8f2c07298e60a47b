#include "model_file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <gridbrace/model.hpp>
#include <gridbrace/status.hpp>

// Readers disagree on constants in the objective, so both formats give the constant as the cost of
// a column "one" that is fixed at 1.

namespace gridbrace::backend {
namespace {

constexpr int terms_per_line = 6;

/// A row with two different bounds becomes two, since few readers of LP files know ranges.
struct Side {
  int32_t row;
  std::string name;
  char sense;  ///< as in MPS: E, G or L
  double bound;
};

std::vector<Side> sides_of(const gb_model& model) {
  std::vector<Side> sides;
  for (int32_t i = 0; i < model.row_count; ++i) {
    const double lower = model.row_lower[i];
    const double upper = model.row_upper[i];
    if (lower != -infinity) {
      sides.push_back({i, fmt::format("r{}", i), lower == upper ? 'E' : 'G', lower});
    }
    if (upper != infinity && upper != lower) {
      sides.push_back({i, fmt::format("r{}{}", i, lower != -infinity ? "_upper" : ""), 'L', upper});
    }
  }
  return sides;
}

std::string lp_term(int position, double coefficient, int32_t column) {
  return fmt::format("{} {} {} x{}", position % terms_per_line == terms_per_line - 1 ? "\n" : "",
                     coefficient < 0 ? '-' : '+', std::abs(coefficient), column);
}

std::string lp_text(const gb_model& model) {
  std::string text = "Minimize\n cost:";
  for (int32_t j = 0; j < model.column_count; ++j) {
    text += lp_term(j, model.costs[j], j);
  }
  text += fmt::format(" {} {} one\nSubject To\n unit: one = 1\n", model.cost_offset < 0 ? '-' : '+',
                      std::abs(model.cost_offset));
  for (const Side& side : sides_of(model)) {
    const int32_t first = model.row_starts[side.row];
    const int32_t end = model.row_starts[side.row + 1];
    text += " " + side.name + (first == end ? ": 0 one" : ":");
    for (int32_t k = first; k < end; ++k) {
      text += lp_term(k - first, model.row_coefficients[k], model.row_columns[k]);
    }
    const char* relation = side.sense == 'E' ? "=" : side.sense == 'G' ? ">=" : "<=";
    text += fmt::format(" {} {}\n", relation, side.bound);
  }
  text += "Bounds\n";
  std::string integers;
  for (int32_t j = 0; j < model.column_count; ++j) {
    text += fmt::format(" {} <= x{} <= {:+}\n", model.column_lower[j], j, model.column_upper[j]);
    if (model.column_is_integer[j] != 0) {
      integers += fmt::format(" x{}\n", j);
    }
  }
  return text + (integers.empty() ? "" : "General\n") + integers + "End\n";
}

std::string mps_text(const gb_model& model) {
  std::string text = "NAME gridbrace FREE\nROWS\n N cost\n";
  std::string right_sides;
  std::vector<std::string> entries(static_cast<size_t>(model.column_count));
  for (const Side& side : sides_of(model)) {
    text += fmt::format(" {} {}\n", side.sense, side.name);
    right_sides += fmt::format(" rhs {} {}\n", side.name, side.bound);
    for (int32_t k = model.row_starts[side.row]; k < model.row_starts[side.row + 1]; ++k) {
      const int32_t j = model.row_columns[k];
      entries[j] += fmt::format(" x{} {} {}\n", j, side.name, model.row_coefficients[k]);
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
      text += fmt::format(" x{} cost {}\n", j, model.costs[j]) + entries[j];
      bounds += lower == -infinity ? fmt::format(" MI bound x{}\n", j)
                                   : fmt::format(" LO bound x{} {}\n", j, lower);
      bounds += upper == infinity ? fmt::format(" PL bound x{}\n", j)
                                  : fmt::format(" UP bound x{} {}\n", j, upper);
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

void write_model(const gb_model& model, const std::string& folder, int& number,
                 const std::string& format) {
  const std::string text = format == "lp" ? lp_text(model) : mps_text(model);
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
