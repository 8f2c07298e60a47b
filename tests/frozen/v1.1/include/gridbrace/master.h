/* Optional extensions for learners and samplers that work on the scheduling MILP itself, the
 * master problem, rather than through lessons. */
#ifndef GRIDBRACE_MASTER_H
#define GRIDBRACE_MASTER_H

#include <gridbrace/plugin.h>
#include <gridbrace/warm_start.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The row duals matter, so the host must not presolve the model. */
enum { GB_TASK_NEEDS_DUALS = 1 };

/* One solve of a batch. */
typedef struct gb_task {
  const gb_model* model;
  const gb_limits* limits;
  uint32_t flags;
  gb_basis basis; /* as for GB_EXTENSION_WARM_START, or two NULLs */
  gb_solution* solution;
} gb_task;

/* It and all it points to stay valid and unchanged until the instance is destroyed. Its functions
   must be called on the thread that called the plugin. */
typedef struct gb_master {
  uint32_t struct_size;
  void* context;
  /* The scheduling MILP, without lessons. */
  const gb_model* model;
  /* A linear map from the columns of `model` to a schedule: entry i is the value of row i. */
  const gb_model* schedule_map;
  /* The pipeline's search.effort, 1 by default. Multiply your own limits of work by it. */
  double effort;
  /* The options of the sampler that gb_driver_extension.includes_sampler names, if the pipeline has
     that sampler; else NULL. */
  const gb_table* sampler_options;
  /* Turns a value per column of `model` into a schedule of step_count * point_width values, and
     removes the solver's rounding errors. */
  void (*decode)(void* context, const double* values, double* schedule);
  /* Solves on the pipeline's backend, in parallel if it allows that. A solve that fails, also
     when rescaled, has the outcome GB_MILP_UNDECIDED and does not disturb the others. */
  gb_status (*solve_all)(void* context, const gb_task* tasks, size_t count, gb_error* error);
  /* Calls body once for each index from 0 to count - 1, in parallel on the host's threads, and
     returns when all calls have. The body must not call the host. */
  void (*for_each)(void* context, size_t count, void (*body)(void* data, size_t index), void* data);
} gb_master;

/* For learners and samplers. */
#define GB_EXTENSION_MASTER "gb.master/1"
typedef struct gb_master_extension {
  uint32_t struct_size;
  /* Called once, right after create. */
  gb_status (*attach)(void* self, const gb_master* master, gb_error* error);
} gb_master_extension;

typedef struct gb_proposal {
  uint32_t struct_size;
  /* The round's answer as step_count * point_width values, or NULL for none. The plugin owns the
     array, and keeps it valid until its next call. */
  const double* schedule;
  /* A lower bound on the cost of every feasible schedule, or -INFINITY for none. It need hold only
     under the assumption that the next lesson states. */
  double bound;
} gb_proposal;

/* For a learner that solves the master problem itself, in every round but the first. Its lessons
   need no model: they carry its assumption and rules, and GB_LESSON_UNCHANGED ends the run. If the
   host's solves have given no first schedule, its rounds come with `answer` and `best` NULL. */
#define GB_EXTENSION_DRIVER "gb.driver/1"
typedef struct gb_driver_extension {
  uint32_t struct_size;
  /* The name of a sampler whose work the learner does itself, or NULL. The host does not start
     that sampler beside it. */
  const char* includes_sampler;
  /* `round` has the answer of the round before. Samples that the learner gets from this evaluator
     are not passed to its observe. */
  gb_status (*propose)(void* self, const gb_round* round, const gb_evaluator* evaluator,
                       gb_proposal* proposal, gb_error* error);
} gb_driver_extension;

#ifdef __cplusplus
}
#endif

#endif
