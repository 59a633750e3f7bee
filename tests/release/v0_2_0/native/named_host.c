/* A C host of 0.2.0 that asks for doubles, floats and text by name, and prints them.
 *   named_host CASE
 * The case has two components. */
#include <stdio.h>

#include "parcelbin.h"

int main(int n_words, char **words) {
    char errmsg[512], names[2][32];
    int errflg;
    double kappa[2];
    float density[2];
    parcelbin_sizes sizes;
    const parcelbin_array arrays[] = {
        {"component_name", names, 64, 1},
        {"component_kappa", kappa, 2, 8},
        {"component_density", density, 2, 4},
    };

    if (n_words != 2) return 2;
    parcelbin_init(words[1], 0, 1, &sizes, errmsg, sizeof errmsg, &errflg);
    if (!errflg) parcelbin_call("describe", arrays, 3, 0, 0, 0.0, errmsg, sizeof errmsg, &errflg);
    if (errflg) {
        fprintf(stderr, "%s\n", errmsg);
        return 1;
    }
    printf("%.32s %g %g\n", names[1], kappa[1], density[1]);
    parcelbin_finalize(errmsg, sizeof errmsg, &errflg);
    return errflg;
}
