/* A host that traps floating-point exceptions, as OpenFOAM does, and that forks. */
#define _GNU_SOURCE
#include "check.h"
#include <fenv.h>
#include <math.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TRAPS = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW };

/* A model of its own, on a batch that is large enough for threads, with one bad cell. */
static void work(int model, size_t numbers) {
    EntrheoSettings settings = {model, ENTRHEO_SPRING_FENE, ENTRHEO_GRADIENT_KAPPA, 100, 1, 1, 5, 0};
    EntrheoCells *cells;
    CHECK(entrheo_new(&settings, &cells) == ENTRHEO_OK);
    size_t size = entrheo_state_size(cells), count = numbers / size + 2;
    double *states = calloc(count * (size + 9 + 6), sizeof *states);
    double *gradients = states + count * size, *out = gradients + 9 * count;
    for (size_t cell = 0; cell < count; cell += 2) gradients[9 * cell + 1] = 3;
    CHECK(entrheo_rest(cells, count, states) == ENTRHEO_OK);
    states[(count - 1) * size] = NAN;
    CHECK(entrheo_advance(cells, count, states, gradients, 0.1) == ENTRHEO_BAD_CELLS);
    CHECK(entrheo_repair(cells, count, states) == ENTRHEO_BAD_CELLS);
    CHECK(entrheo_indicator(cells, count, states, gradients, out) ==
          (model == ENTRHEO_MODEL_GAUSSIAN ? ENTRHEO_INVALID : ENTRHEO_BAD_CELLS));
    CHECK(entrheo_stress(cells, count, states, out) == ENTRHEO_BAD_CELLS && out[1] > 0.2);
    CHECK(entrheo_bad_cells(NULL, 0) == 1);
    free(states);
    entrheo_free(cells);
}

static void every_model(void) {
    for (int model = ENTRHEO_MODEL_GAUSSIAN; model <= ENTRHEO_MODEL_SHELLS; model++) {
        work(model, 100);
        work(model, 60000);
        work(model, 300000);
    }
}

int main(void) {
    feenableexcept(TRAPS);
    feclearexcept(FE_ALL_EXCEPT);
    every_model();
    CHECK(fegetexcept() == TRAPS && fetestexcept(FE_ALL_EXCEPT) == 0);

    pid_t child = fork();
    if (child == 0) {
        alarm(120);
        every_model();
        return 0;
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    every_model();
    return 0;
}
