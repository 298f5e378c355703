// Prints n lines of a report, each with words, integers and a fraction.
const names = ["bolt", "nut", "washer", "bracket", "hinge"];
const n = Number(process.argv[2]);
for (let i = 0; i < n; i++) console.log(`${i}: ${i * 7 % 1000} x ${names[i % 5]} at ${i % 400 * 0.25 + 0.125}`);
