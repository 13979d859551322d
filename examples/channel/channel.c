/* Start-up of flow between walls at y = -1 and 1, under a pressure gradient switched on at t = 0:
 *
 *     rho du/dt = DRIVE + d/dy (SOLVENT du/dy + tau_xy)
 *
 * Prints the centre-line velocity, and for Oldroyd-B checks the profile against the exact series. */
#include <complex.h>
#include <entrheo.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Half the channel: velocities on the nodes, and the polymer in the cells between them. */
enum { CELLS = 100, REPORTS = 20, STEPS_PER_REPORT = 2000 };
static const double DY = 1.0 / CELLS, DT = 2.5e-4, TOLERANCE = 1e-3;
/* The steady Oldroyd-B flow has a mean velocity of 1. */
static const double DENSITY = 1, DRIVE = 3, SOLVENT = 1.0 / 9, POLYMER = 8.0 / 9, LAMBDA = 1;

/* Waters and King's series: each cosine mode of an Oldroyd-B fluid is a damped oscillator. */
static double waters_king(double y, double t) {
    double viscosity = SOLVENT + POLYMER, u = DRIVE * (1 - y * y) / (2 * viscosity);
    for (int n = 0; n < 500; n++) {
        double k = (n + 0.5) * acos(-1), force = (n % 2 ? -2 : 2) * DRIVE / k;
        double mass = DENSITY * LAMBDA, drag = DENSITY + LAMBDA * SOLVENT * k * k;
        double stiffness = viscosity * k * k, steady = force / stiffness;
        double complex root = csqrt(drag * drag - 4 * mass * stiffness);
        double complex slow = (root - drag) / (2 * mass), fast = (-root - drag) / (2 * mass);
        double complex share = (force / DENSITY + fast * steady) / (slow - fast);
        u += creal(share * cexp(slow * t) - (steady + share) * cexp(fast * t)) * cos(k * y);
    }
    return u;
}

static void require(int status) {
    if (status == ENTRHEO_OK) return;
    fprintf(stderr, "error: %s\n", entrheo_message());
    exit(1);
}

/* An explicit step of the momentum equation, at a fixed polymer stress. */
static void accelerate(double *u, const double *stress, double dt) {
    double shear[CELLS];
    for (int i = 0; i < CELLS; i++) shear[i] = SOLVENT * (u[i + 1] - u[i]) / DY + stress[6 * i + 1];
    for (int i = 0; i < CELLS; i++)
        u[i] += dt / DENSITY * (DRIVE + (shear[i] - (i ? shear[i - 1] : -shear[0])) / DY);
}

int main(int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : "oldroyd-b";
    int is_exact = !strcmp(name, "oldroyd-b");
    EntrheoSettings settings = {.model = ENTRHEO_MODEL_GAUSSIAN,
                                .spring = is_exact ? ENTRHEO_SPRING_HOOKEAN : ENTRHEO_SPRING_FENE,
                                .gradient_order = ENTRHEO_GRADIENT_KAPPA,
                                .b = 50,
                                .relaxation_time = LAMBDA,
                                .modulus = POLYMER / LAMBDA,
                                .max_wi = 10};
    if (!strcmp(name, "maxent")) {
        settings.model = ENTRHEO_MODEL_MAXENT;
    } else if (!strcmp(name, "shells")) {
        settings.model = ENTRHEO_MODEL_SHELLS;
    } else if (!is_exact && strcmp(name, "fene-p")) {
        fprintf(stderr, "usage: channel [oldroyd-b | fene-p | maxent | shells]\n");
        return 2;
    }
    EntrheoCells *cells;
    require(entrheo_new(&settings, &cells));
    double *states = calloc(CELLS * entrheo_state_size(cells), sizeof *states);
    require(entrheo_rest(cells, CELLS, states));

    double u[CELLS + 1] = {0}, gradients[9 * CELLS] = {0}, stress[6 * CELLS] = {0}, worst = 0;
    puts(is_exact ? "t,u_centre,waters_king" : "t,u_centre");
    for (int report = 1; report <= REPORTS; report++) {
        for (int step = 0; step < STEPS_PER_REPORT; step++) {
            accelerate(u, stress, DT / 2);
            for (int i = 0; i < CELLS; i++) gradients[9 * i + 1] = (u[i + 1] - u[i]) / DY;
            require(entrheo_advance(cells, CELLS, states, gradients, DT));
            require(entrheo_stress(cells, CELLS, states, stress));
            accelerate(u, stress, DT / 2);
        }
        double t = report * STEPS_PER_REPORT * DT;
        printf("%g,%.6f", t, u[0]);
        if (is_exact) printf(",%.6f", waters_king(0, t));
        putchar('\n');
        for (int i = 0; is_exact && i < CELLS; i++) {
            double error = fabs(u[i] / waters_king(i * DY, t) - 1);
            if (error > worst || isnan(error)) worst = error;
        }
    }
    free(states);
    entrheo_free(cells);
    if (is_exact) fprintf(stderr, "largest relative error at any node: %.1e\n", worst);
    return worst <= TOLERANCE ? 0 : 1;
}
