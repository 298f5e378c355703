// Inserts n random keys into an AVL tree, and looks up as many.
local function height(node) { return node ? node.height : 0 }
local function max(a, b) { return a > b ? a : b }

local function update(node) {
    node.height = 1 + max(height(node.left), height(node.right))
    return node
}

local function rotateRight(node) {
    local top = node.left
    node.left = top.right
    top.right = update(node)
    return update(top)
}

local function rotateLeft(node) {
    local top = node.right
    node.right = top.left
    top.left = update(node)
    return update(top)
}

function insert(node, key) {
    if (node == null) return { key = key, height = 1, left = null, right = null }
    if (key == node.key) return node
    if (key < node.key) node.left = insert(node.left, key)
    else node.right = insert(node.right, key)
    local tilt = height(node.left) - height(node.right)
    if (tilt > 1) {
        if (key > node.left.key) node.left = rotateLeft(node.left)
        return rotateRight(node)
    }
    if (tilt < -1) {
        if (key < node.right.key) node.right = rotateRight(node.right)
        return rotateLeft(node)
    }
    return update(node)
}

function depth(node, key) {
    local steps = 0
    for (; node && node.key != key; steps++) node = key < node.key ? node.left : node.right
    return steps
}

function main(n) {
    local root = null, seed = 9, total = 0
    for (local i = 0; i < n; i++) {
        if (i % 5000 == 0) root = null
        seed = seed * 16807 % 2147483647
        root = insert(root, seed % 10000)
        total += depth(root, seed % 9973)
    }
    print(total + "\n")
}

main(vargv[0].tointeger())
