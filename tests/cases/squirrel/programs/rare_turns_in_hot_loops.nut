// Each loop meets something rare in mid-turn, after an effect that must not happen twice.
class Counter { total = 0; last = 0.0; kept = null }

function widen(count) {
    local items = array(count, 0), turns = 0
    for (local i = 0; i < count; i++) {
        turns++
        items[i] = i == 40 ? 1 << 35 : i
        items[(i + 1) % count] += items[i] % 7
    }
    return turns + " " + items[0] + " " + items[40] + " " + items[count - 1]
}

function grow(count) {
    local items = [], alias = items, sum = 0
    for (local i = 0; i < count; i++) {
        items.append(i)
        sum += alias[i / 2] + (i - 50) % 9
        if (i % 10 == 9) sum += items.pop() - alias.len()
        items.resize(i + 1, 3)
    }
    return sum + " " + items.len()
}

function retag(count) {
    local counter = Counter(), rows = [[1, 2, 3], [4, 5, 6], [7.5, 8.5, 9.5]]
    for (local i = 0; i < count; i++) {
        for (local j = 0; j < 3; j++) counter.total += rows[i < 60 ? i % 2 : i % 3][j]
        counter.last = i == 70 ? 1 : counter.last + 0.5
        counter.kept = [i, counter.kept]
    }
    return counter.total + " " + counter.last + " " + counter.kept[1][0]
}

for (local count = 50; count <= 100; count += 25) print(widen(count) + "\n" + grow(count) + "\n" + retag(count) + "\n")
