/// Written models, read back by GLPK's own readers.
#include <glpk.h>
#include <sys/resource.h>

#include <csignal>

#include "models.hpp"
#include "support/scratch.hpp"

namespace gridbrace::test {
namespace {

double optimum_of_file(const std::string& path) {
  glp_term_out(GLP_OFF);
  glp_prob* problem = glp_create_prob();
  const int unreadable = path.ends_with(".lp")
                             ? glp_read_lp(problem, nullptr, path.c_str())
                             : glp_read_mps(problem, GLP_MPS_FILE, nullptr, path.c_str());
  CHECK(unreadable == 0);
  glp_simplex(problem, nullptr);
  glp_intopt(problem, nullptr);
  const double optimum = glp_mip_status(problem) == GLP_OPT ? glp_mip_obj_val(problem) : infinity;
  glp_delete_prob(problem);
  glp_term_out(GLP_ON);
  return optimum;
}

}  // namespace

TEST_CASE("a written model has the optimum of the model, and overwrites nothing") {
  for (const std::string format : {"lp", "mps"}) {
    const Scratch scratch;
    scratch.write("new/models/model-000001." + format, "of an earlier run");
    const Rig rig("glpk", {{"write_models", scratch.path("new/models")}, {"model_format", format}});
    paper::Random random(3);
    for (int number = 2; number < 60; ++number) {
      Model model = small_model(random);
      const double optimum = enumerated_optimum(model) - 7 - 1.0 / 3;
      model.add_at_least({{model.add_column({.lower = -infinity, .cost = 1}), 1}}, -7);
      model.add_at_most({{model.add_column({.cost = -1.0 / 9, .integer = true}), 1}}, 3.5);
      (void)rig.solve(model);
      const std::string path = scratch.path("new/models/model-") +
                               std::to_string(1000000 + number).substr(1) + "." + format;
      CAPTURE(read_file(path));
      const double read = optimum_of_file(path);
      CHECK((read == optimum || std::abs(read - optimum) < 1e-9));
    }
    CHECK(scratch.read("new/models/model-000001." + format) == "of an earlier run");
  }
}

TEST_CASE("a model that cannot be written whole leaves no file") {
  const Scratch scratch;
  const Rig rig("glpk", {{"write_models", scratch.path("models")}});
  rlimit usual{};
  REQUIRE(getrlimit(RLIMIT_FSIZE, &usual) == 0);
  const rlimit tiny{100, usual.rlim_max};
  const auto usual_handler = std::signal(SIGXFSZ, SIG_IGN);
  REQUIRE(setrlimit(RLIMIT_FSIZE, &tiny) == 0);
  CHECK_THROWS_AS((void)rig.solve(HardModel().model, {.max_nodes = 1}), sdk::BadInput);
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, usual_handler);
  CHECK(!scratch.has("models/model-000001.lp"));
}

}  // namespace gridbrace::test
