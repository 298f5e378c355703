// Digs a maze, then draws the way through it. Generators do both walks.
// Usage: maze [SEED]

const WIDTH = 19
const HEIGHT = 8

class Room {
    x = 0
    y = 0
    doors = null

    constructor(x, y) {
        this.x = x
        this.y = y
        doors = []
    }

    function opensTo(other) { return doors.find(other) != null }
}

class Maze {
    rows = null

    constructor() {
        rows = array(HEIGHT).map(@(_, y) ::array(WIDTH).map(@(_, x) ::Room(x, y)))
        foreach (passage in dig(rows[0][0])) {
            passage.from.doors.push(passage.to)
            passage.to.doors.push(passage.from)
        }
    }

    function around(room) {
        foreach (step in [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
            local x = room.x + step[0], y = room.y + step[1]
            if (y in rows && x in rows[y]) yield rows[y][x]
        }
    }

    // Wanders into rooms that have no door yet, and backs up at dead ends.
    function dig(start) {
        local trail = [start]
        while (trail.len()) {
            local sealed = []
            foreach (room in around(trail.top())) if (!room.doors.len()) sealed.push(room)
            if (!sealed.len()) {
                trail.pop()
                continue
            }
            local next = sealed[rand() % sealed.len()]
            yield { from = trail.top(), to = next }
            trail.push(next)
        }
    }

    // Every path that leads away from the start of `path`, depth first.
    function paths(path) {
        yield path
        foreach (room in path.top().doors)
            if (path.find(room) == null)
                foreach (longer in paths((clone path).push(room))) yield longer
    }

    function solve() {
        foreach (path in paths([rows[0][0]]))
            if (path.top() == rows.top().top()) return path
    }

    function draw(path) {
        local picture = "+" + array(WIDTH, "---+").reduce(@(a, b) a + b) + "\n"
        foreach (y, row in rows) {
            local middle = "|", bottom = "+"
            foreach (x, room in row) {
                middle += path.find(room) != null ? " o " : "   "
                middle += x + 1 in row && room.opensTo(row[x + 1]) ? " " : "|"
                bottom += y + 1 in rows && room.opensTo(rows[y + 1][x]) ? "   +" : "---+"
            }
            picture += middle + "\n" + bottom + "\n"
        }
        return picture
    }
}

srand(vargv.len() ? vargv[0].tointeger() : 7)
local maze = Maze(), way = maze.solve()
print(maze.draw(way))
printf("The way out passes through %d of %d rooms.\n", way.len(), WIDTH * HEIGHT)
