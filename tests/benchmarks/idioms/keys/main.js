// A random walk of n steps, with its visits counted by place and by the name of the district.
function bump(counts, key) {
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return count;
}

const n = Number(process.argv[2]);
const places = new Map(), districts = new Map();
let seed = 1, x = 0, y = 0, score = 0;
for (let i = 0; i < n; i++) {
    seed = seed * 16807 % 2147483647;
    x = (x + 199 + seed % 3) % 200;
    y = (y + 198 + seed % 5) % 200;
    score += bump(places, `${x},${y}`) + bump(districts, `row ${y}/${x % 10}`);
}
console.log(`${places.size}\n${districts.size}\n${score}`);
