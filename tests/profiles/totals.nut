function twice(x) {
    return x + x
}

function unused(x) {
    return x - 1
}

function first(list) {
    return list[0]
}

local total = 0, failures = 0
for (local i = 0; i < 1500; i++) {
    total += twice(i)
    try {
        total += first(i % 100 == 0 ? [] : [1])
    } catch (error) {
        failures++
    }
}
print(total + " " + failures + "\n")
if (vargv.len() > 0) print(unused(total))
