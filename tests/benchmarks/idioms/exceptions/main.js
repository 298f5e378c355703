// Tries n withdrawals, of which about a quarter are refused two calls deep.
class Overdrawn {
    constructor(shortfall) { this.shortfall = shortfall; }
}

class Account {
    balance = 0;
    check(amount) { if (amount > this.balance) throw new Overdrawn(amount - this.balance); }
    withdraw(amount) { this.check(amount); this.balance -= amount; }
}

const n = Number(process.argv[2]);
const account = new Account();
let seed = 13, refused = 0, missing = 0;
for (let i = 0; i < n; i++) {
    seed = seed * 16807 % 2147483647;
    account.balance += 28;
    try {
        account.withdraw(seed % 100);
    } catch (error) {
        refused++;
        missing += error.shortfall;
    }
}
console.log(`${refused}\n${missing}`);
