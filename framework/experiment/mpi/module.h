/* The little of MPI that experiments need. It is a library of its own, opened only under mpirun or
 * srun, so that the program neither needs libmpi nor waits for it. Only one thread may call it.
 * As is MPI's default, any failure ends the whole job. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gridbrace_mpi {
  void (*start)(int* rank, int* size);
  /* Copies the bytes and returns at once. Messages to one rank arrive in order. */
  void (*send)(int to, const char* bytes, int size);
  /* The size of a message that has come, or -1. Never waits. It also moves sent messages on. */
  int (*peek)(int* from);
  /* Takes the message that `peek` found. */
  void (*receive)(int from, char* bytes, int size);
  /* For all ranks, once nothing more will be sent. */
  void (*finish)(void);
} gridbrace_mpi;

#define GRIDBRACE_MPI_SYMBOL "gridbrace_mpi_1"

#ifdef __cplusplus
}
#endif
