/// A program of your own that schedules a case: embed [CASE]
#include <cstdio>
#include <exception>
#include <gridbrace/run.hpp>

int main(int argc, char** argv) {
  try {
    const gridbrace::RunSummary summary =
        gridbrace::run({.case_path = argc > 1 ? argv[1] : "baran33/simplified", .out = "results"});
    if (!summary.feasible()) {
      std::printf("%s\n", summary.status.c_str());
      return 1;
    }
    std::printf("feasible at a cost of %.2f\n", *summary.cost);
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    return 2;
  }
}
