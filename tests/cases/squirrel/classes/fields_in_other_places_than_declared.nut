// Each class has `x` and `y`, but where they lie depends on what happens at run time.
class Plain { x = 1; y = 2 }
class Swapped { y = 20; x = 10 }
class Derived extends Plain { z = 3; y = 200 }
function make(parent) { return class extends parent { x = 1000; w = 4 } }
function patched(first) {
    local made = class {}
    if (first) made.pad <- 0
    made.x <- 5
    made.y <- 6
    return made
}
function total(objects) {
    local sum = 0
    for (local turn = 0; turn < 50; turn++)
        foreach (object in objects) {
            object.x += 1
            sum += object.x * 3 + object.y
        }
    return sum
}
local classes = [Plain, Derived, patched(false), patched(true), Swapped, make(Plain), make(Swapped)]
for (local count = 1; count <= classes.len(); count++)
    print(total(classes.slice(0, count).map(@(made) made())) + "\n")

local kept = 0
for (local turn = 0; turn < 40; turn++) {
    local object = patched(turn % 13 == 12)()
    object.y += turn
    kept += object.x * object.y
}
print(kept + "\n")
