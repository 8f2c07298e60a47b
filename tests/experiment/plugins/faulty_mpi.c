/* Stands in for the MPI module on rank 1 of 2. With FAULT_AT_START set it does not start; otherwise
 * it delivers a message that cannot be read. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "experiment/mpi/module.h"

static const char* start(int* rank, int* size) {
  *rank = 1;
  *size = 2;
  return getenv("FAULT_AT_START") != NULL ? "a fault" : NULL;
}

static int peek(int* from) {
  *from = 0;
  return 3;
}

static void receive(int from, char* bytes, int size) {
  (void)from;
  memset(bytes, '?', (size_t)size);
}

static void abort_all(void) {
  puts("all ranks ended");
  fflush(stdout);
  _Exit(3);
}

__attribute__((visibility("default"))) const gridbrace_mpi gridbrace_mpi_1 = {
    .start = start, .peek = peek, .receive = receive, .abort_all = abort_all};
