/* Every call of the C interface, with good and bad arguments. */
#include "check.h"
#include <math.h>

static const EntrheoSettings FENE_P = {.model = ENTRHEO_MODEL_GAUSSIAN,
                                       .spring = ENTRHEO_SPRING_FENE,
                                       .gradient_order = ENTRHEO_GRADIENT_KAPPA,
                                       .b = 50,
                                       .relaxation_time = 1,
                                       .modulus = 1};

static void bad_settings(void) {
    EntrheoSettings settings = {0};
    EntrheoCells *cells = (EntrheoCells *)&settings;
    REFUSED(entrheo_new(&settings, &cells), "model");
    CHECK(cells == NULL);
    REFUSED(entrheo_new(NULL, &cells), "settings");
    REFUSED(entrheo_new(&FENE_P, NULL), "cells");
#define REFUSED_WITH(field, value, word) \
    (settings = FENE_P, settings.field = value, REFUSED(entrheo_new(&settings, &cells), word))
    REFUSED_WITH(spring, 9, "spring");
    REFUSED_WITH(gradient_order, 0, "gradient_order");
    REFUSED_WITH(b, NAN, "b is");
    REFUSED_WITH(relaxation_time, 0, "relaxation_time");
    REFUSED_WITH(modulus, -1, "modulus");
    REFUSED_WITH(h_star, 0.2, "hydrodynamics");
    CHECK(entrheo_state_size(NULL) == 0);
    entrheo_free(NULL);
}

static void bad_arrays_and_cells(void) {
    EntrheoCells *cells;
    double states[4][6], gradients[4][9] = {{0, 1}, {0, NAN}, {0, 1}, {0, 1}}, out[4][6];
    CHECK(entrheo_new(&FENE_P, &cells) == ENTRHEO_OK && !*entrheo_message());
    CHECK(entrheo_state_size(cells) == 6 && entrheo_rest(cells, 4, *states) == ENTRHEO_OK);
    REFUSED(entrheo_repair(NULL, 4, *states), "cells");
    REFUSED(entrheo_advance(cells, 4, NULL, *gradients, 1), "states");
    REFUSED(entrheo_advance(cells, 4, *states, NULL, 1), "gradients");
    REFUSED(entrheo_advance(cells, 4, *states, *gradients, -1), "dt");
    REFUSED(entrheo_rest(cells, (size_t)-1, *states), "count");
    REFUSED(entrheo_stress(cells, 2, states[0], states[1]), "overlaps");
    REFUSED(entrheo_indicator(cells, 4, *states, *gradients, *out), "indicator");
    CHECK(entrheo_advance(cells, 0, NULL, NULL, 1) == ENTRHEO_OK);

    size_t bad[2] = {9, 9};
    states[3][0] = -0.01;
    CHECK(entrheo_advance(cells, 4, *states, *gradients, 1) == ENTRHEO_BAD_CELLS);
    CHECK(strstr(entrheo_message(), "index 1") && entrheo_bad_cells(NULL, 2) == 2);
    CHECK(entrheo_bad_cells(bad, 1) == 2 && bad[0] == 1 && bad[1] == 9);
    CHECK(entrheo_bad_cells(bad, 2) == 2 && bad[1] == 3);
    int flaws[2];
    CHECK(entrheo_flaws(flaws, 2) == 2 && strstr(entrheo_message(), "gradient"));
    CHECK(flaws[0] == ENTRHEO_FLAW_GRADIENT && flaws[1] == ENTRHEO_FLAW_NOT_POSITIVE);
    CHECK(states[0][1] > 0 && states[2][1] == states[0][1] && states[1][1] == 0);
    CHECK(entrheo_repair(cells, 4, *states) == ENTRHEO_OK && entrheo_bad_cells(bad, 2) == 0);
    CHECK(entrheo_conformation(cells, 4, *states, *out) == ENTRHEO_OK && out[3][0] > 0);
    entrheo_free(cells);
}

/* In slow shear, a kinetic model of FENE dumbbells has the viscosity nkT lambda_H b/(b + 5). */
static void slow_shear(int model) {
    EntrheoSettings settings = FENE_P;
    settings.model = model, settings.gradient_order = ENTRHEO_GRADIENT_TRANSPOSED;
    settings.max_wi = 1, settings.relaxation_time = 0.5, settings.modulus = 3;
    EntrheoCells *cells;
    CHECK(entrheo_new(&settings, &cells) == ENTRHEO_OK);
    double *state = malloc(entrheo_state_size(cells) * sizeof *state);
    double gradient[9] = {[3] = 0.1}, stress[6], indicator = NAN;
    CHECK(entrheo_rest(cells, 1, state) == ENTRHEO_OK);
    for (int step = 0; step < 200; step++)
        CHECK(entrheo_advance(cells, 1, state, gradient, 0.05) == ENTRHEO_OK);
    CHECK(entrheo_stress(cells, 1, state, stress) == ENTRHEO_OK);
    CHECK(fabs(stress[1] / (0.1 * 1.5 * 50 / 55) - 1) < 0.01 && stress[0] > stress[3]);
    CHECK(entrheo_indicator(cells, 1, state, gradient, &indicator) == ENTRHEO_OK);
    CHECK(indicator < (model == ENTRHEO_MODEL_TWO_STATE ? 0.02 : 0.01));
    free(state);
    entrheo_free(cells);
}

static void bad_modes(void) {
    EntrheoMode modes[] = {{1, 1, INFINITY}, {1, 1, 2}};
    EntrheoCells *cells;
    REFUSED(entrheo_new_modes(2, modes, ENTRHEO_GRADIENT_KAPPA, &cells), "mode 2: b");
    REFUSED(entrheo_new_modes(0, modes, ENTRHEO_GRADIENT_KAPPA, &cells), "1 to 100");
    REFUSED(entrheo_new_modes(1, NULL, ENTRHEO_GRADIENT_KAPPA, &cells), "modes");
    REFUSED(entrheo_read_modes(NULL, 1, 1, ENTRHEO_GRADIENT_KAPPA, &cells), "path");
    REFUSED(entrheo_read_modes("absent.toml", 1, 1, ENTRHEO_GRADIENT_KAPPA, &cells), "absent");
    REFUSED(entrheo_read_modes("../../../examples/peo.toml", 1, 1, ENTRHEO_GRADIENT_KAPPA, &cells),
            "reduce");
    CHECK(entrheo_new_modes(1, modes, ENTRHEO_GRADIENT_KAPPA, &cells) == ENTRHEO_OK);
    entrheo_free(cells);
}

int main(void) {
    bad_modes();
    bad_settings();
    bad_arrays_and_cells();
    slow_shear(ENTRHEO_MODEL_SHELLS);
    slow_shear(ENTRHEO_MODEL_MAXENT);
    slow_shear(ENTRHEO_MODEL_TWO_STATE);
    return 0;
}
