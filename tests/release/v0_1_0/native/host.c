/* A C host of 0.1.0 that passes every array of the block.
 *   host CASE RESULT
 * RESULT gets the bins' edges and then the block's arrays, as raw doubles. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "parcelbin.h"

enum { N_COLUMNS = 2, N_STEPS = 3, N_ARRAYS = 18 };
static char errmsg[512];
static int errflg;

static void require(int holds, const char *message) {
    if (holds) return;
    fprintf(stderr, "%s\n", message);
    exit(2);
}

int main(int n_words, char **words) {
    /* A library that took either struct for a longer one would meet the guard behind it. */
    struct { parcelbin_sizes sizes; unsigned char guard[64]; } counted;
    struct { parcelbin_block block; unsigned char guard[64]; } held;
    memset(&counted, 0xa5, sizeof counted);
    memset(&held, 0xa5, sizeof held);

    require(n_words == 3, "host CASE RESULT");
    parcelbin_init(words[1], 0, 1, &counted.sizes, errmsg, sizeof errmsg, &errflg);
    require(!errflg, errmsg);
    require(!memcmp(counted.guard, held.guard, sizeof held.guard), "parcelbin_sizes has grown");
    const parcelbin_sizes sizes = counted.sizes;
    double *edges = calloc(sizes.n_bins + 1, sizeof(double));
    parcelbin_mass_edges(edges, errmsg, sizeof errmsg, &errflg);
    require(!errflg, errmsg);

    parcelbin_block *block = &held.block;
    block->n_columns = N_COLUMNS;
    block->n_levels = sizes.n_levels;
    const size_t cells = N_COLUMNS * sizes.n_levels, surface = N_COLUMNS * sizes.n_categories;
    const size_t bins = cells * sizes.n_bins * sizes.n_categories;
    const size_t aerosol = cells * sizes.n_aerosol_bins;
    const struct { double **values; size_t count; } arrays[N_ARRAYS] = {
        {&block->number, bins},
        {&block->mass, bins * sizes.n_components},
        {&block->temperature, cells},
        {&block->pressure, cells},
        {&block->vapour, cells},
        {&block->dry_air_density, cells},
        {&block->layer_thickness, cells},
        {&block->aerosol_number, aerosol},
        {&block->aerosol_mass, aerosol * sizes.n_components},
        {&block->gas, cells * sizes.n_gases},
        {&block->used_nuclei, cells},
        {&block->peak_supersaturation, cells},
        {&block->reacted_mass, cells * sizes.n_components},
        {&block->precipitation_flux, surface},
        {&block->deposited_mass, surface * sizes.n_components},
        {&block->temperature_before, cells},
        {&block->pressure_before, cells},
        {&block->vapour_before, cells},
    };
    for (int n = 0; n < N_ARRAYS; n++) *arrays[n].values = calloc(arrays[n].count, sizeof(double));
    parcelbin_initial_state(block, errmsg, sizeof errmsg, &errflg);
    require(!errflg, errmsg);

    for (size_t cell = 1; cell < cells; cell += N_COLUMNS) block->temperature[cell] -= 0.25;
    for (int step = 0; step < N_STEPS; step++) {
        int repairs[] = {-1, -1, -1, -1, -1}; /* the fifth is a guard */
        for (size_t cell = 0; cell < cells; cell++) {
            block->temperature_before[cell] = block->temperature[cell];
            block->pressure_before[cell] = block->pressure[cell];
            block->vapour_before[cell] = block->vapour[cell];
            block->temperature[cell] -= 0.5;
        }
        parcelbin_run(block, 20.0, repairs, errmsg, sizeof errmsg, &errflg);
        require(!errflg, errmsg);
        printf("%d %d %d %d %d\n", repairs[0], repairs[1], repairs[2], repairs[3], repairs[4]);
    }
    parcelbin_finalize(errmsg, sizeof errmsg, &errflg);
    require(!errflg, errmsg);

    FILE *result = fopen(words[2], "wb");
    require(result != NULL, "the result cannot be written");
    fwrite(edges, sizeof(double), sizes.n_bins + 1, result);
    for (int n = 0; n < N_ARRAYS; n++)
        fwrite(*arrays[n].values, sizeof(double), arrays[n].count, result);
    return fclose(result);
}
