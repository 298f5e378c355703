// Products of n by n matrices that are stored as lists of rows.
function make(n, a, b) {
    return Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i * a + j * b) % 7 * 0.25));
}

function multiply(a, b) {
    const product = [];
    for (let i = 0; i < a.length; i++) {
        const row = [];
        for (let j = 0; j < b[0].length; j++) {
            let sum = 0.0;
            for (let k = 0; k < b.length; k++) sum += a[i][k] * b[k][j];
            row.push(sum);
        }
        product.push(row);
    }
    return product;
}

const n = Number(process.argv[2]);
for (let round = 1; round < 4; round++) {
    const product = multiply(make(n, round, 2), make(n, 3, round + 1));
    let trace = 0.0;
    product.forEach((row, i) => trace += row[i]);
    console.log(trace * 16);
}
