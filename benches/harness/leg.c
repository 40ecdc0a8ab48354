/* Usage: PROGRAM INPUTS SECONDS, with the output of lpeg.lua. PARSER names what leg generated. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Each text is put straight into the parser's buffer, so nothing is copied. */
#define YY_CTX_LOCAL
#define YY_INPUT(context, buffer, result, most) result = 0
#include PARSER

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static long kibibytes(const char *field) {
  static char status[8192];
  FILE *file = fopen("/proc/self/status", "r");
  status[fread(status, 1, sizeof status - 1, file)] = 0;
  fclose(file);
  return atol(strstr(status, field) + strlen(field));
}

static long pass(char **starts, int count) {
  long sum = 0;
  for (int i = 0; i < count; i++) {
    int len = starts[i + 1] - starts[i] - 1;
    yycontext context = {.__buf = starts[i], .__buflen = len + 4096, .__limit = len};
    sum += yyparse(&context) ? len : 0;
  }
  return sum;
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
  if (!file) return 2;
  fseek(file, 0, SEEK_END);
  long size = ftell(file);
  rewind(file);
  char *bytes = malloc(size), **starts = malloc((size + 1) * sizeof *starts);
  if (fread(bytes, 1, size, file) != (size_t)size) return 2;
  int count = 0;
  for (starts[0] = bytes; starts[count] < bytes + size; count++)
    starts[count + 1] = starts[count] + strlen(starts[count]) + 1;

  long resident = kibibytes("VmRSS:"), answer = pass(starts, count), passes = 0;
  long rise = kibibytes("VmHWM:") - resident;
  double start = now();
  do {
    if (pass(starts, count) != answer) return 1;
    passes++;
  } while (now() - start < atof(argv[2]));
  printf("%ld %g %ld\n", answer, (now() - start) / passes, rise);
}
