// Passes a list of a thousand orders through a chain of filters and maps, n times.
local orders = []
for (local i = 0; i < 1000; i++) orders.append({ price = i * 37 % 101, count = i % 7 })
local n = vargv[0].tointeger()
local hash = 0
for (local round = 0; round < n; round++) {
    hash = orders.filter(@(i, order) order.count > 0)
        .map(@(order) order.price * order.count + round)
        .filter(@(i, cost) cost % 3 != 0)
        .reduce(@(soFar, cost) (soFar * 31 + cost) % 1000003, hash)
}
print(hash + "\n")
