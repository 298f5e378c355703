// Breadth-first searches from thirty places in an n by n grid with random walls.
const directions = [[1, 0], [0, 1], [-1, 0], [0, -1]];

function explore(walls, start) {
    const size = walls.length;
    const steps = walls.map(() => new Array(size).fill(-1));
    const queue = [{ x: start, y: start }];
    steps[start][start] = 0;
    let total = 0;
    for (let head = 0; head < queue.length; head++) {
        const { x, y } = queue[head];
        total += steps[y][x];
        for (const d of directions) {
            const nx = x + d[0], ny = y + d[1];
            if (nx < 0 || ny < 0 || nx >= size || ny >= size || walls[ny][nx] || steps[ny][nx] >= 0) continue;
            steps[ny][nx] = steps[y][x] + 1;
            queue.push({ x: nx, y: ny });
        }
    }
    return total;
}

const n = Number(process.argv[2]);
let seed = 11, sum = 0;
const walls = [];
for (let y = 0; y < n; y++) {
    walls.push([]);
    for (let x = 0; x < n; x++) {
        seed = seed * 16807 % 2147483647;
        walls[y].push(seed % 100 < 25);
    }
}
for (let i = 0; i < 30; i++) sum += explore(walls, i * 17 % n);
console.log(sum);
