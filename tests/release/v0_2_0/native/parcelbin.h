/* parcelbin for C hosts. Every call sets *errflg to 0, or to 1 with the cause in errmsg, a buffer
 * of errmsg_size bytes. No call stops the host. */
#ifndef PARCELBIN_H
#define PARCELBIN_H
#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int n_levels; /* of the namelist; a block may have any number */
    int n_bins, n_components, n_categories, n_aerosol_bins, n_gases;
} parcelbin_sizes;

/* The host's arrays, in SI units and per kg of dry air. Those marked * may be NULL where the case
 * has no use for them, and those marked ** always. */
typedef struct {
    int n_columns, n_levels;
    double *number;               /* [category][bin][level][column] */
    double *mass;                 /* [category][component][bin][level][column] */
    double *temperature;          /* [level][column] */
    double *pressure;             /* [level][column] */
    double *vapour;               /* [level][column] */
    double *dry_air_density;      /* [level][column] */
    double *layer_thickness;      /* [level][column] */
    double *aerosol_number;       /* [aerosol bin][level][column] * */
    double *aerosol_mass;         /* [component][aerosol bin][level][column] * */
    double *gas;                  /* [gas][level][column] * */
    double *used_nuclei;          /* [level][column] * */
    double *peak_supersaturation; /* [level][column] ** */
    double *reacted_mass;         /* [component][level][column] ** */
    double *precipitation_flux;   /* [category][column] ** */
    double *deposited_mass;       /* [category][component][column] ** */
    double *temperature_before;   /* [level][column] **: before the host's dynamics */
    double *pressure_before;      /* [level][column] ** */
    double *vapour_before;        /* [level][column] ** */
} parcelbin_block;

/* An argument of parcelbin_call, with the column as its fastest index. */
typedef struct {
    char name[64];
    void *data;
    long long n_values;
    int value_size; /* 8 for double, 4 for float, 1 for char */
} parcelbin_array;

/* `namelist` is a path or a shipped case. With `top_down`, the first level is the highest. */
void parcelbin_init(const char *namelist, int top_down, int threads, parcelbin_sizes *sizes,
                    char *errmsg, int errmsg_size, int *errflg);

/* Fill the n_bins + 1 masses [kg] between the bins. */
void parcelbin_mass_edges(double *edges, char *errmsg, int errmsg_size, int *errflg);

/* Fill every column with the namelist's starting state. */
void parcelbin_initial_state(const parcelbin_block *block, char *errmsg, int errmsg_size,
                             int *errflg);

/* Step by dt seconds. `repairs`, if not NULL, gets four counts: negative values, bins with mass
 * and no number, means outside their bin, and negative totals that took new mass. */
void parcelbin_run(const parcelbin_block *block, double dt, int *repairs, char *errmsg,
                   int errmsg_size, int *errflg);

/* An operation on arrays that are passed by name; docs/coupling.md lists both. `dt` is that of
 * "step" and "advect". */
void parcelbin_call(const char *operation, const parcelbin_array *arrays, int n_arrays,
                    int n_columns, int n_levels, double dt, char *errmsg, int errmsg_size,
                    int *errflg);

void parcelbin_finalize(char *errmsg, int errmsg_size, int *errflg);

#ifdef __cplusplus
}
#endif
#endif
