// Tries n withdrawals, of which about a quarter are refused two calls deep.
class Overdrawn {
    shortfall = 0
    constructor(amount) { shortfall = amount }
}

class Account {
    balance = 0
    function check(amount) { if (amount > balance) throw ::Overdrawn(amount - balance) }
    function withdraw(amount) { check(amount); balance -= amount }
}

local n = vargv[0].tointeger()
local account = Account()
local seed = 13, refused = 0, missing = 0
for (local i = 0; i < n; i++) {
    seed = seed * 16807 % 2147483647
    account.balance += 28
    try {
        account.withdraw(seed % 100)
    } catch (error) {
        refused++
        missing += error.shortfall
    }
}
print(refused + "\n" + missing + "\n")
