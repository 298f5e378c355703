// The first n digits of pi by the spigot of Rabinowitz and Wagon.
function main(n) {
    local size = n * 10 / 3 + 1, hash = 0
    local rests = array(size, 2)
    for (local digit = 0; digit < n; ++digit) {
        local carry = 0
        for (local i = size; i > 0; --i) {
            local x = 10 * rests[i - 1] + carry * i
            rests[i - 1] = x % (2 * i - 1)
            carry = x / (2 * i - 1)
        }
        rests[0] = carry % 10
        hash = (hash * 31 + carry / 10) % 1000003
    }
    print(hash + "\n")
}
main(vargv[0].tointeger())
