print(abs(1)
local a = [1, 2
local b = 3
function f(a) {
    if (a) {
        print(a)
}
f(1)
