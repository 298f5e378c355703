// Products of n by n matrices that are stored as lists of rows.
#include <stdio.h>
#include <stdlib.h>

static double **make(int n, int a, int b) {
    double **rows = malloc(n * sizeof *rows);
    for (int i = 0; i < n; i++) {
        rows[i] = malloc(n * sizeof **rows);
        for (int j = 0; j < n; j++) rows[i][j] = (i * a + j * b) % 7 * 0.25;
    }
    return rows;
}

static double **multiply(double **a, double **b, int n) {
    double **product = malloc(n * sizeof *product);
    for (int i = 0; i < n; i++) {
        product[i] = malloc(n * sizeof **product);
        for (int j = 0; j < n; j++) {
            double sum = 0.0;
            for (int k = 0; k < n; k++) sum += a[i][k] * b[k][j];
            product[i][j] = sum;
        }
    }
    return product;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    int n = atoi(argv[1]);
    for (int round = 1; round < 4; round++) {
        double **product = multiply(make(n, round, 2), make(n, 3, round + 1), n);
        double trace = 0.0;
        for (int i = 0; i < n; i++) trace += product[i][i];
        printf("%lld\n", (long long)(trace * 16.0));
    }
    return 0;
}
