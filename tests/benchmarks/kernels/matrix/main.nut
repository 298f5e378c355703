// Products of n by n matrices that are stored as lists of rows.
function make(n, a, b) {
    local rows = array(n)
    for (local i = 0; i < n; i++) {
        rows[i] = array(n)
        for (local j = 0; j < n; j++) rows[i][j] = (i * a + j * b) % 7 * 0.25
    }
    return rows
}

function multiply(a, b) {
    local product = []
    for (local i = 0; i < a.len(); i++) {
        local row = []
        for (local j = 0; j < b[0].len(); j++) {
            local sum = 0.0
            for (local k = 0; k < b.len(); k++) sum += a[i][k] * b[k][j]
            row.push(sum)
        }
        product.push(row)
    }
    return product
}

local n = vargv[0].tointeger()
for (local round = 1; round < 4; round++) {
    local trace = 0.0
    foreach (i, row in multiply(make(n, round, 2), make(n, 3, round + 1))) trace += row[i]
    print((trace * 16).tointeger() + "\n")
}
