/* Inverts the paper's example, and prints A. */
#include <invcomp.h>
#include <stdio.h>

int main(void) {
    static const double m[6][6] = {
        {-6, 12, 24, -16, -16, -32}, {13, 45, 19, 11, 11, 22}, {-8, -33, -17, -5, -5, -10},
        {21, 29, -13, -15, -15, -30}, {-18, -13, 23, 1, 1, 2}, {11, 31, 9, 4, 4, 8},
    };
    double a[4][4], residual;
    char verdict[16];
    const invcomp_matrix in = {m, INVCOMP_DOUBLE, 6, 6, 6, 1};
    const invcomp_buffer out = {a, INVCOMP_DOUBLE, 4, 4, 4, 1};

    invcomp_context *context = invcomp_new();
    const int failed = invcomp_invert(context, &in, 2, &out) ||
                       invcomp_get_text(context, "verdict", verdict, sizeof verdict) ||
                       invcomp_get_number(context, "residual", &residual);
    invcomp_free(context);
    if (failed) {
        fprintf(stderr, "%s\n", invcomp_message());
        return 1;
    }
    for (int i = 0; i < 4; i++)
        printf("%3g %3g %3g %3g\n", a[i][0], a[i][1], a[i][2], a[i][3]);
    printf("%s, with residual %g\n", verdict, residual);
    return 0;
}
