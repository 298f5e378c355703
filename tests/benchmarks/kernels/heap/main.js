// A simulation of n events, which a binary heap of objects orders by time.
class Heap {
    items = [];

    push(event) {
        let i = this.items.length;
        this.items.push(event);
        while (i > 0) {
            const parent = (i - 1) >> 1;
            if (this.items[parent].time <= event.time) break;
            this.items[i] = this.items[parent];
            i = parent;
        }
        this.items[i] = event;
    }

    pop() {
        const first = this.items[0], last = this.items.pop(), size = this.items.length;
        let i = 0;
        while (2 * i + 1 < size) {
            let child = 2 * i + 1;
            if (child + 1 < size && this.items[child + 1].time < this.items[child].time) child++;
            if (last.time <= this.items[child].time) break;
            this.items[i] = this.items[child];
            i = child;
        }
        if (size > 0) this.items[i] = last;
        return first;
    }
}

const n = Number(process.argv[2]);
const heap = new Heap();
let seed = 3, hash = 0;
for (let id = 0; id <= Math.floor(n / 100) % 20000; id++) heap.push({ time: id, id });
for (let i = 0; i < n; i++) {
    const event = heap.pop();
    hash = (hash * 31 + event.id) % 1000003;
    seed = seed * 16807 % 2147483647;
    heap.push({ time: event.time + seed % 100000, id: event.id });
}
console.log(hash);
