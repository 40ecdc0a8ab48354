/* Usage: PROGRAM INPUTS SECONDS, with the output of lpeg.lua. The answer is the number of statements. */
#include <pg_query.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* The public functions also turn the tree into JSON or protobuf. These only build it. Their own header
   needs those of PostgreSQL's server, so this is what it says, for libpg_query 15. */
typedef struct { int tag, length; } List;
typedef struct { List *tree; char *messages; PgQueryError *error; } Parsed;
Parsed pg_query_raw_parse(const char *input);
void *pg_query_enter_memory_context(void);
void pg_query_exit_memory_context(void *context);

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static int pass(const char *text) {
  void *context = pg_query_enter_memory_context();
  Parsed parsed = pg_query_raw_parse(text);
  if (parsed.error || !parsed.tree) exit(1);
  int statements = parsed.tree->length;
  free(parsed.messages);
  pg_query_exit_memory_context(context);
  return statements;
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
  char *text = NULL;
  size_t size = 0;
  if (!file || getdelim(&text, &size, 0, file) < 0) return 2;

  int answer = pass(text), passes = 0;
  double start = now();
  do {
    if (pass(text) != answer) return 1;
    passes++;
  } while (now() - start < atof(argv[2]));
  printf("%d %g 0\n", answer, (now() - start) / passes);
}
