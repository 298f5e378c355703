// Passes a list of a thousand orders through a chain of filters and maps, n times.
const orders = Array.from({ length: 1000 }, (_, i) => ({ price: i * 37 % 101, count: i % 7 }));
const n = Number(process.argv[2]);
let hash = 0;
for (let round = 0; round < n; round++) {
    hash = orders.filter(order => order.count > 0)
        .map(order => order.price * order.count + round)
        .filter(cost => cost % 3 !== 0)
        .reduce((soFar, cost) => (soFar * 31 + cost) % 1000003, hash);
}
console.log(hash);
