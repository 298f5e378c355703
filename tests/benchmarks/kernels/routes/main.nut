// The shortest routes between all of n towns, by Floyd and Warshall's method.
FAR <- 1000000000
n <- vargv[0].tointeger()
seed <- 17
distance <- []
for (local i = 0; i < n; i++) {
    distance.append([])
    for (local j = 0; j < n; j++) {
        seed = seed * 16807 % 2147483647
        distance[i].append(i == j ? 0 : seed % 10 == 0 ? seed % 997 + 1 : FAR)
    }
}
for (local k = 0; k < n; k++)
    for (local i = 0; i < n; i++)
        for (local j = 0; j < n; j++)
            if (distance[i][k] + distance[k][j] < distance[i][j]) distance[i][j] = distance[i][k] + distance[k][j]
total <- 0
foreach (row in distance) foreach (length in row) if (length < FAR) total += length
print(total + "\n")
