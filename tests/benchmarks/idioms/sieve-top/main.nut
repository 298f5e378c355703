// The `sieve` workload, with its loops at the top level.
n <- vargv[0].tointeger()
total <- 0
for (extra <- 0; extra < 40; extra++) {
    limit <- n + extra
    factor <- array(limit + 1, 0)
    for (p <- 2; p * p <= limit; p++) {
        if (factor[p] == 0) {
            for (m <- p * p; m <= limit; m += p) factor[m] = p
        }
    }
    score <- 0
    for (i <- 2; i <= limit; i++) {
        if (factor[i] == 0) score += 1
        else score += factor[i]
    }
    total += score
}
print(total + "\n")
