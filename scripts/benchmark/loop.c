/* MAR on two discs, as one would write it by hand. Prints the last iterate and the seconds taken. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static inline void step(double *x, double *y, double weight, double center) {
    double dx = (1 - weight) * *x - center, dy = weight * 3 + (1 - weight) * *y;
    double length = sqrt(dx * dx + dy * dy);
    if (length > 2) {
        dx *= 2 / length;
        dy *= 2 / length;
    }
    *x = center + dx;
    *y = dy;
}

int main(int count, char **arguments) {
    long long pairs = count > 1 ? atoll(arguments[1]) / 2 : 0;
    double x = 3, y = 4;
    clock_t start = clock();
    for (long long n = 0; n < pairs; n++) {
        double weight = 1.0 / (double)(n + 2);
        step(&x, &y, weight, -1);
        step(&x, &y, weight, 1);
    }
    printf("%.17g %.17g ", x, y);
    printf("%.6f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
    return 0;
}
