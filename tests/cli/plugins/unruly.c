/* A plugin that misbehaves as the environment variable UNRULY says. */
#include <gridbrace/plugin.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static int is(const char* mode) {
  const char* chosen = getenv("UNRULY");
  return chosen != NULL && strcmp(chosen, mode) == 0;
}

static gb_status create(const gb_setup* setup, void** self, gb_error* error) {
  (void)error;
  *self = (void*)setup;
  return GB_OK;
}

static void destroy(void* self) { (void)self; }

static gb_status describe(void* self, gb_oracle_info* info, gb_error* error) {
  static const gb_constraint constraint = {"whim", "nothing", "", GB_NO_STEP, 0};
  (void)self;
  (void)error;
  info->constraint_count = 1;
  info->constraints = &constraint;
  return GB_OK;
}

static gb_status evaluate(void* self, const gb_points* points, double* values, gb_error* error) {
  static int calls = 0;
  (void)self;
  (void)error;
  for (size_t i = 0; i < points->count && !is("silent"); ++i) {
    values[i] = is("nan") ? NAN : is("fickle") && calls > 0 ? 1 : -1;
  }
  ++calls;
  return GB_OK;
}

static gb_status observe(void* self, const gb_sample* const* samples, size_t count,
                         gb_error* error) {
  (void)self;
  (void)samples;
  (void)count;
  (void)error;
  return GB_OK;
}

/* Teaches nothing until a schedule is feasible, and then misbehaves. */
static gb_status learn(void* self, const gb_round* round, gb_lesson* lesson, gb_error* error) {
  (void)self;
  lesson->effect = GB_LESSON_REPLACES;
  if (!round->best->feasible) {
    return GB_OK;
  }
  if (is("learner_aborts")) {
    abort();
  }
  if (is("learner_interrupts")) {
    raise(SIGINT);
    return GB_OK;
  }
  snprintf(error->message, sizeof error->message, "out of ideas");
  return GB_FAILED;
}

const gb_plugin* gridbrace_plugin(void) {
  static const gb_oracle_vtable oracle = {sizeof oracle, describe, evaluate};
  static const gb_learner_vtable learner = {sizeof learner, observe, learn};
  static gb_plugin plugin = {sizeof plugin, GB_ABI_VERSION, GB_KIND_ORACLE, "unruly", "1", "", 0,
                             NULL,          create,         destroy,        &oracle,  NULL};
  if (is("learner_fails") || is("learner_aborts") || is("learner_interrupts")) {
    plugin.kind = GB_KIND_LEARNER;
    plugin.vtable = &learner;
  }
  plugin.abi_version = is("future") ? GB_ABI_VERSION + 1 : GB_ABI_VERSION;
  return &plugin;
}
