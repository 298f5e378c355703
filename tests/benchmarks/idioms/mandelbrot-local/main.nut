// The `mandelbrot` workload, with its loops inside a function.
function main(n) {
    local limit = 200
    local inside = 0
    local total = 0
    for (local row = 0; row < n; row++) {
        local ci = 2.5 * row / n - 1.25
        for (local column = 0; column < n; column++) {
            local cr = 2.5 * column / n - 2.0
            local zr = 0.0, zi = 0.0
            local count = 0
            while (count < limit && zr * zr + zi * zi <= 4.0) {
                local real = zr * zr - zi * zi + cr
                zi = 2.0 * zr * zi + ci
                zr = real
                count++
            }
            total += count
            if (count == limit) inside++
        }
    }
    print(inside + "\n" + total + "\n")
}

main(vargv[0].tointeger())
