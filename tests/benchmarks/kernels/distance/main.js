// Edit distances between random sequences of length n, each with a full table.
let seed = 5;

function sequence(length) {
    const items = [];
    while (items.length < length) {
        seed = seed * 16807 % 2147483647;
        items.push(seed % 4);
    }
    return items;
}

function distance(a, b) {
    const table = [];
    for (let i = 0; i <= a.length; i++) {
        table.push(new Array(b.length + 1).fill(0));
        table[i][0] = i;
    }
    for (let j = 0; j <= b.length; j++) table[0][j] = j;
    for (let i = 1; i <= a.length; i++) {
        for (let j = 1; j <= b.length; j++) {
            const cost = a[i - 1] === b[j - 1] ? 0 : 1;
            table[i][j] = Math.min(Math.min(table[i - 1][j], table[i][j - 1]) + 1, table[i - 1][j - 1] + cost);
        }
    }
    return table[a.length][b.length];
}

const n = Number(process.argv[2]);
let total = 0;
for (let round = 0; round < 30; round++) total += distance(sequence(n), sequence(n));
console.log(total);
