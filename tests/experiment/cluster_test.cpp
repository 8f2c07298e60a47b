#include "experiment/study.hpp"

namespace gridbrace::test {

TEST_CASE("MPI hands out runs as ranks come free, and gives the rows of a plain run") {
  if (skip_without(build_path("lib/gridbrace/mpi.so"))) {
    return;
  }
  const Study study(five_seeds);
  study.write("hold-1", "");
  study.write("hold-5", "");
  Background job(study, mpirun() + experiment());
  // While one rank is held at the first run, the other gets through to the last.
  const std::vector<pid_t> first = study.await_held("1");
  const std::vector<pid_t> last = study.await_held("5");
  CHECK(study.take_started() == "12345");
  job.signal(SIGTERM);
  CHECK(job.wait() != 0);
  check_gone(first);
  check_gone(last);
  study.remove("hold-1");
  study.remove("hold-5");
  CHECK(contains(study.expect(0, mpirun() + experiment(), "2 at a time").out, "5 of 5"));
  CHECK(study.take_started() == "15");
  study.check_same_as_plain_run();

  study.define("pipelines: [trea]");
  study.expect(2, mpirun() + experiment(), "Did you mean");
}

TEST_CASE("the program needs no MPI, and says so if it lacks it on several ranks") {
  const Study study(five_seeds);
  CHECK(!contains(study.expect(0, {"ldd", build_path("bin/gridbrace")}).out, "libmpi"));
  fs::create_directories(study.path("bare/bin"));
  fs::copy_file(build_path("bin/gridbrace"), study.path("bare/bin/gridbrace"));
  const Words command{
      "OMPI_COMM_WORLD_SIZE=2", "bare/bin/gridbrace", "experiment", "study.yaml", "--out", "out"};
  study.expect(2, Words{"env", "OMPI_COMM_WORLD_RANK=0"} + command, "built without MPI");
  study.expect(0, Words{"env", "OMPI_COMM_WORLD_RANK=1"} + command);
  CHECK(!study.has("out"));
}

TEST_CASE("a run does not see the launcher's variables, even on one rank") {
  const Study study("pipelines: [fated.yaml]");
  study.expect(0, Words{"env", "SLURM_PROCID=0", "SLURM_STEP_NUM_TASKS=1", "SLURM_STEP_ID=0",
                        "PMIX_RANK=0"} +
                      experiment());
  CHECK(study.take_started() == "1");
}

TEST_CASE("an MPI that fails to start is refused, and a rank that fails ends all ranks") {
  const Study study(five_seeds);
  fs::create_directories(study.path("copy/bin"));
  fs::copy_file(build_path("bin/gridbrace"), study.path("copy/bin/gridbrace"));
  study.write("copy/lib/gridbrace/mpi.so", read_file(build_path("tests/plugins/faulty_mpi.so")));
  const Words command{"PMI_RANK=1", "PMI_SIZE=2", "copy/bin/gridbrace", "experiment", "study.yaml",
                      "--out",      "out"};
  study.expect(2, Words{"env", "FAULT_AT_START=1"} + command, "this MPI cannot be used: a fault.");
  CHECK(study.expect(3, Words{"env"} + command, "rank 1: ").out == "all ranks ended\n");
}

}  // namespace gridbrace::test
