// Walks the odd members of the hailstone sequences of 1 to n, through three generators.
function* hailstones(value) {
    while (value !== 1) {
        yield value;
        value = value % 2 === 0 ? value / 2 : 3 * value + 1;
    }
}

function* allHailstones(limit) {
    for (let start = 1; start <= limit; start++) {
        for (const value of hailstones(start)) yield value;
    }
}

function* odd(values) {
    for (const value of values) if (value % 2 === 1) yield value;
}

let hash = 0;
for (const value of odd(allHailstones(Number(process.argv[2])))) hash = (hash * 31 + value) % 1000003;
console.log(hash);
