// In a static method `this` is the class. A name is a global until the class gains a member that hides it.
step <- 1

class Counter {
    static function advance(total) { return total + step }
}

local total = 0
for (local turn = 0; turn < 9; turn++) {
    if (turn == 3) ::step = 10
    if (turn == 6) Counter.newmember("step", 100, null, true)
    total = Counter.advance(total)
    print(total + "\n")
}
