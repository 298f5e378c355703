// Kruskal's least spanning forest of n random graphs.
const NODES = 10000
const EDGES = 50000
seed <- 5

function below(bound) {
    ::seed = ::seed * 16807 % 2147483647
    return ::seed % bound
}

class Sets {
    parent = null
    constructor(count) {
        parent = []
        for (local i = 0; i < count; i++) parent.push(i)
    }
    function root(node) {
        if (parent[node] != node) parent[node] = root(parent[node])
        return parent[node]
    }
    function join(a, b) {
        a = root(a)
        b = root(b)
        parent[a] = b
        return a != b
    }
}

local total = 0
for (local turn = vargv[0].tointeger(); turn > 0; turn--) {
    local edges = []
    for (local i = 0; i < EDGES; i++) edges.push({from = below(NODES), to = below(NODES), weight = below(100000)})
    edges.sort(@(a, b) a.weight <=> b.weight)
    local sets = Sets(NODES)
    foreach (edge in edges) if (sets.join(edge.from, edge.to)) total += edge.weight
}
print(total + "\n")
