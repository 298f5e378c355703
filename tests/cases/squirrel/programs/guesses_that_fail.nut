// Hot loops whose guesses fail late: fast code must hand over objects that it had not yet made.
class Pair {
    a = 0; b = 7; c = null
    constructor(x) { a = x }
    function plus(o) { local p = ::Pair(a + o.a); p.c = [p.a, b]; return p }
}
local root = getroottable(), key = "st" + "ep"
::step <- 1
local kept = [], total = 0
for (local i = 0; i < 40; i++) {
    if (i == 20) root[key] = 0.5
    if (i == 30) root[key] = "x"
    local first = Pair(i), count = 0
    local bump = function() { count++; return ::step }
    local sum = first.plus(Pair(bump()))
    sum.b += count
    bump()
    if (i % 10 == 9) print(format("%s %d %d %s\n", sum.a.tostring(), sum.b, count, sum.c[0].tostring()))
    total += count
}
print(total + "\n")

function squares(n) { for (local i = 0; i < n; i++) yield i * i + ::step }
function drain(n) { local all = 0; foreach (v in squares(n)) all = all + v; return all }
foreach (value in [1, 0.25, "s"]) { root[key] = value; print(drain(5) + "\n") }

function fill(n, big) {
    local cells = array(n)
    for (local i = 0; i < n; i++) cells[i] = i
    for (local i = 1; i < n; i++) cells[i] += cells[i - 1] * big
    cells[2] = "two"
    cells[2] = 2
    cells.append(null)
    return cells
}
foreach (big in [1, 3, 1000]) { local cells = fill(40, big); print(cells[39] + " " + cells[2] + " " + cells.len() + "\n") }
