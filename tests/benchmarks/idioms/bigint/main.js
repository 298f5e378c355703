// The factorial of n and the Fibonacci number of 5 n, exactly, and the remainders of what is met on the way.
const n = BigInt(process.argv[2]);
let product = 1n, sum = 0n, a = 0n, b = 1n;
for (let i = 1n; i <= n; i++) {
    product *= i;
    if (i % 10n === 0n) sum += product % 1000003n;
}
for (let i = 0n; i < 5n * n; i++) [a, b] = [b, a + b];
console.log(`${sum}\n${a % 1000003n}`);
