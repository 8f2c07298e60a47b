/* Preloaded, this kills the program halfway through write number KILL_IN_WRITE to a file. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t write(int file, const void* bytes, size_t count) {
  static int writes = 0;
  struct stat status;
  const char* fatal_write = getenv("KILL_IN_WRITE");
  if (fatal_write && file > 2 && fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
      ++writes == atoi(fatal_write)) {
    syscall(SYS_write, file, bytes, count / 2);
    raise(SIGKILL);
  }
  return syscall(SYS_write, file, bytes, count);
}
