/* Facility location by greedy additions. It reads UflLib's simple format, and prints each solution. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    int facilities, customers;
    if (!file || fscanf(file, "FILE: %*s %d %d %*d", &facilities, &customers) != 2) {
        fprintf(stderr, "usage: greedy FILE, in the simple format\n");
        return 2;
    }
    double *fixed = calloc(facilities, sizeof *fixed), *paid = calloc(customers, sizeof *paid);
    double *costs = calloc((size_t)facilities * customers, sizeof *costs);
    int *open = calloc(facilities, sizeof *open), count = 0;
    for (int i = 0; i < facilities; i++) {
        if (fscanf(file, "%*d %lf", &fixed[i]) != 1) return 2;
        for (int j = 0; j < customers; j++)
            if (fscanf(file, "%lf", &costs[(size_t)i * customers + j]) != 1) return 2;
    }
    for (int j = 0; j < customers; j++) paid[j] = INFINITY;

    double spent = 0, best = INFINITY;
    while (count < facilities) {
        int chosen = -1;
        for (int i = 0; i < facilities; i++) {
            double total = spent + fixed[i];
            for (int j = 0; j < customers; j++) total += fmin(paid[j], costs[(size_t)i * customers + j]);
            int is_open = 0;
            for (int k = 0; k < count; k++) is_open |= open[k] == i;
            if (!is_open && total < best) best = total, chosen = i;
        }
        if (chosen < 0) break;
        open[count++] = chosen;
        spent += fixed[chosen];
        for (int j = 0; j < customers; j++) paid[j] = fmin(paid[j], costs[(size_t)chosen * customers + j]);
        printf("solution");
        for (int k = 0; k < count; k++) printf(" %d", open[k]);
        printf("\ncount additions %d\n", count);
    }
    return 0;
}
