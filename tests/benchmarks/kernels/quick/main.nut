// Shuffles n numbers and sorts them again by quicksort, eight times; then searches them by halving.
Random <- {
    seed = 21
    function below(bound) { seed = seed * 16807 % 2147483647; return seed % bound }
}

Arrays <- {
    function swap(items, i, j) { local kept = items[i]; items[i] = items[j]; items[j] = kept }

    function shuffle(items) {
        for (local i = items.len() - 1; i > 0; i--) swap(items, i, Random.below(i + 1))
    }

    function sort(items, low = 0, high = null) {
        if (high == null) high = items.len() - 1
        if (low >= high) return
        local pivot = items[(low + high) / 2], i = low, j = high
        while (i <= j) {
            while (items[i] < pivot) i++
            while (items[j] > pivot) j--
            if (i <= j) swap(items, i++, j--)
        }
        sort(items, low, j)
        sort(items, i, high)
    }

    function search(items, wanted) {
        local low = 0, high = items.len()
        while (low < high) {
            local middle = (low + high) >> 1
            if (items[middle] < wanted) low = middle + 1
            else high = middle
        }
        return low
    }
}

local n = vargv[0].tointeger(), total = 0
local items = array(n)
for (local i = 0; i < n; i++) items[i] = i * i % 1000003
for (local round = 0; round < 8; round++) {
    Arrays.shuffle(items)
    Arrays.sort(items)
    for (local i = 0; i < n; i++) total += Arrays.search(items, i)
}
print(total + "\n")
