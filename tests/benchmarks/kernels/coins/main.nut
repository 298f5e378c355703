// A knapsack of capacity n, and the ways to pay n in coins.
function max(a, b) { return a > b ? a : b }

N <- vargv[0].tointeger()
MOD <- 1000000007
best <- array(N + 1, 0)
ways <- array(N + 1, 0)

function pack(weight, worth) {
    for (local room = N; room >= weight; room--) best[room] = max(best[room], best[room - weight] + worth)
}

function pay(coin) {
    for (local sum = coin; sum <= N; sum++) ways[sum] = (ways[sum] + ways[sum - coin]) % MOD
}

ways[0] = 1
for (local item = 1; item <= 100; item++) {
    pack(item * 7919 % 30011, item * 104729 % 997)
    pay(item)
}
print(best[N] + "\n" + ways[N] + "\n")
