// Not even in a loop that uses the operator can a script read the metamethod behind it.
class Money {
    function _add(other) { return 1 }
    function peek() { return _add }
}
local money = Money(), sums = 0, misses = 0
for (local i = 0; i < 100; i++) {
    sums += money + money
    try { money._add } catch (error) { misses++ }
    try { Money._add } catch (error) { misses++ }
    try { money.peek() } catch (error) { misses++ }
}
print(sums + " " + misses + "\n")
