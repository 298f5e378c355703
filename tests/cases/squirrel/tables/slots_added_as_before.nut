// Tables of one literal gain the same slots, in either order, twice, after a delete, and under a delegate's `_newslot`.
local watcher = {function _newslot(key, value) { print("new " + key + "\n") }}
for (local turn = 0; turn < 10; turn++) {
    local point = {id = turn}
    if (turn == 4) point.setdelegate(watcher)
    if (turn % 3 == 2) point.y <- "early"
    point.x <- turn
    if (turn == 6) point.setdelegate(watcher)
    if (turn == 7) delete point.x
    point.y <- -turn
    point.x <- 2 * turn
    foreach (key, value in point) print(key + "=" + value + " ")
    print(point.len() + "\n")
}
