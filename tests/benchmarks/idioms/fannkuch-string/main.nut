// The `fannkuch` workload, with a list that once held a string.
function reverseRange(cards, low, high) {
    while (low < high) {
        local card = cards[low]
        cards[low] = cards[high]
        cards[high] = card
        low++
        high--
    }
}

function nextPermutation(cards, n) {
    local i = n - 2
    while (i >= 0 && cards[i] > cards[i + 1]) i--
    if (i < 0) return false
    local j = n - 1
    while (cards[j] < cards[i]) j--
    local card = cards[i]
    cards[i] = cards[j]
    cards[j] = card
    reverseRange(cards, i + 1, n - 1)
    return true
}

function countFlips(cards, pile, n) {
    for (local i = 0; i < n; i++) pile[i] = cards[i]
    local flips = 0
    while (pile[0] != 0) {
        reverseRange(pile, 0, pile[0])
        flips++
    }
    return flips
}

local n = vargv[0].tointeger()
local cards = []
local pile = array(n, 0)
for (local i = 0; i < n; i++) cards.append(i)
cards.append("joker")
cards.pop()
local most = 0, total = 0
do {
    local flips = countFlips(cards, pile, n)
    total += flips
    if (flips > most) most = flips
} while (nextPermutation(cards, n))
print(most + "\n" + total + "\n")
