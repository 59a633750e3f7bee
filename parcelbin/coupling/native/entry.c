/* Starts Python, and shields it and the host from each other. The build defines PYTHON_EXECUTABLE
 * and PYTHON_LIBRARY. */
#include <Python.h>
#include <dlfcn.h>
#include <fenv.h>
#include <pthread.h>
#include <stdio.h>

#include "parcelbin.h"

/* In Python. It returns 0 if it could not even be reached. */
extern int parcelbin_dispatch(const char *call, void *first, void *second, int *integers, double dt,
                              char *errmsg, int errmsg_size, int *errflg);

static pthread_once_t once = PTHREAD_ONCE_INIT;
static const char *failure = NULL;

static void start_python(void) {
    /* NumPy's modules look for Python's symbols among the global ones. */
    dlopen(PYTHON_LIBRARY, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD);
    if (Py_IsInitialized()) return;

    /* Isolated, Python leaves the host's locale and signal handlers alone. */
    PyPreConfig early;
    PyPreConfig_InitIsolatedConfig(&early);
    early.utf8_mode = 1;
    PyStatus status = Py_PreInitialize(&early);
    PyConfig config;
    PyConfig_InitIsolatedConfig(&config);
    config.buffered_stdio = 0;
    if (!PyStatus_Exception(status))
        status = PyConfig_SetBytesString(&config, &config.executable, PYTHON_EXECUTABLE);
    if (!PyStatus_Exception(status)) status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status))
        failure = status.err_msg ? status.err_msg : "no cause given";
    else
        PyEval_SaveThread();
}

static void call(const char *name, const void *first, void *second, int *integers, double dt,
                 char *errmsg, int errmsg_size, int *errflg) {
    /* Python dies of a host's floating-point traps, and its flush-to-zero would change the bits. */
    fenv_t host;
    fegetenv(&host);
    fesetenv(FE_DFL_ENV);
    pthread_once(&once, start_python);
    if (failure || !parcelbin_dispatch(name, (void *)first, second, integers, dt, errmsg,
                                       errmsg_size, errflg)) {
        *errflg = 1;
        snprintf(errmsg, errmsg_size > 0 ? errmsg_size : 0,
                 "parcelbin cannot start in %s (%s). Build it again with `parcelbin library`.",
                 PYTHON_EXECUTABLE, failure ? failure : "the cause is on standard error");
    }
    fesetenv(&host);
}

void parcelbin_init(const char *namelist, int top_down, int threads, parcelbin_sizes *sizes,
                    char *errmsg, int errmsg_size, int *errflg) {
    int options[] = {top_down, threads};
    call("init", namelist, sizes, options, 0.0, errmsg, errmsg_size, errflg);
}

void parcelbin_mass_edges(double *edges, char *errmsg, int errmsg_size, int *errflg) {
    call("mass_edges", edges, NULL, NULL, 0.0, errmsg, errmsg_size, errflg);
}

void parcelbin_initial_state(const parcelbin_block *block, char *errmsg, int errmsg_size,
                             int *errflg) {
    call("initial_state", block, NULL, NULL, 0.0, errmsg, errmsg_size, errflg);
}

void parcelbin_run(const parcelbin_block *block, double dt, int *repairs, char *errmsg,
                   int errmsg_size, int *errflg) {
    call("run", block, NULL, repairs, dt, errmsg, errmsg_size, errflg);
}

void parcelbin_finalize(char *errmsg, int errmsg_size, int *errflg) {
    call("finalize", NULL, NULL, NULL, 0.0, errmsg, errmsg_size, errflg);
}

void parcelbin_call(const char *operation, const parcelbin_array *arrays, int n_arrays,
                    int n_columns, int n_levels, double dt, char *errmsg, int errmsg_size,
                    int *errflg) {
    int counts[] = {n_arrays, n_levels, n_columns};
    call("call", operation, (void *)arrays, counts, dt, errmsg, errmsg_size, errflg);
}
