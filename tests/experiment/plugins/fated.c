/* An oracle that passes everything, and that a test steers by files in the working directory.
 * For seed N, "crash-N" makes it crash. "hold-N" makes it start a process that never ends by
 * itself, write both process numbers to "held-N", and wait until "hold-N" is gone. Each run adds a
 * line to "started": its seed, and whether it sees a launcher's variables. "upgraded" raises its
 * version. */
#define _DEFAULT_SOURCE
#include <gridbrace/plugin.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char* name_for(const char* word, const gb_setup* setup) {
  static char name[64];
  snprintf(name, sizeof name, "%s-%d", word, (int)setup->seed);
  return name;
}

static int exists(const char* name) { return access(name, F_OK) == 0; }

static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  if (exists("refuse")) {
    snprintf(error->message, sizeof error->message, "these options do not go together.");
    return GB_BAD_INPUT;
  }
  if (exists("crash-at-once")) {
    raise(SIGSEGV);
  }
  *self = (void*)setup;
  return GB_OK;
}

static void destroy(void* self) { (void)self; }

static gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  static const gb_constraint constraint = {"fate", "nothing", "", GB_NO_STEP, 0};
  (void)self;
  (void)error;
  info->constraint_count = 1;
  info->constraints = &constraint;
  return GB_OK;
}

static void hold(const gb_setup* setup) {
  const pid_t helper = fork();
  if (helper == 0) {
    setsid();
    sleep(600);
    _exit(0);
  }
  FILE* file = fopen(name_for("holding", setup), "w");
  fprintf(file, "%d %d\n", (int)getpid(), (int)helper);
  fclose(file);
  char written[64];
  snprintf(written, sizeof written, "%s", name_for("holding", setup));
  rename(written, name_for("held", setup));
  while (exists(name_for("hold", setup))) {
    usleep(10000);
  }
}

static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  static int calls = 0;
  const gb_setup* setup = self;
  (void)error;
  if (calls++ == 0) {
    const int sees_mpi = getenv("OMPI_COMM_WORLD_RANK") != NULL || getenv("PMIX_RANK") != NULL ||
                         getenv("SLURM_STEP_ID") != NULL;
    FILE* file = fopen("started", "a");
    fprintf(file, "%d%s\n", (int)setup->seed, sees_mpi ? " sees MPI" : "");
    fclose(file);
    if (exists(name_for("crash", setup))) {
      raise(SIGSEGV);
    }
    if (exists(name_for("hold", setup))) {
      hold(setup);
    }
  }
  for (size_t i = 0; i < points->count; ++i) {
    values[i] = -1;
  }
  return GB_OK;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_oracle_vtable oracle = {sizeof oracle, describe, evaluate};
  static gb_plugin plugin = {sizeof plugin, GB_ABI_VERSION, GB_KIND_ORACLE, "fated", "1", "", 0,
                             NULL,          create,         destroy,        &oracle, NULL};
  plugin.version = exists("upgraded") ? "2" : "1";
  return &plugin;
}
