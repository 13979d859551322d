/* Assertions that show the last message. */
#include <entrheo.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(claim) check(claim, #claim, __LINE__)
#define REFUSED(call, word) CHECK((call) == ENTRHEO_INVALID && strstr(entrheo_message(), word))

static void check(int holds, const char *claim, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s\nlast message: %s\n", line, claim, entrheo_message());
    exit(1);
}
