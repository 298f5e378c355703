// A morning in a bakery. Everybody is a thread that reads like a script, and one clock runs them all.

class Clock {
    now = 6 * 60
    agenda = null
    current = null

    constructor() { agenda = [] }

    function cast(name, role) {
        local actor = { name = name, thread = ::newthread(role) }
        book(actor, 0)
    }

    function book(actor, delay) {
        local at = 0
        while (at < agenda.len() && agenda[at].time <= now + delay) at++
        agenda.insert(at, { time = now + delay, actor = actor })
    }

    function run() {
        while (agenda.len()) {
            local entry = agenda.remove(0)
            now = entry.time
            current = entry.actor
            if (current.thread.getstatus() == "idle") current.thread.call()
            else current.thread.wakeup()
        }
    }
}

local clock = Clock()

function say(text) { printf("%02d:%02d  %-8s %s\n", clock.now / 60, clock.now % 60, clock.current.name, text) }

function wait(minutes) {
    clock.book(clock.current, minutes)
    suspend()
}

// Whoever finds a shelf empty sleeps until it is filled.
class Shelf {
    stock = 0
    queue = null

    constructor() { queue = [] }

    function fill(count) {
        stock += count
        while (queue.len()) clock.book(queue.remove(0), 0)
    }

    function take(count) {
        if (stock < count) ::say("sighs, and joins the queue")
        while (stock < count) {
            queue.push(clock.current)
            ::suspend()
        }
        stock -= count
    }
}

local shelves = { buns = Shelf(), loaves = Shelf() }

clock.cast("baker", function() {
    foreach (batch in [["buns", 6, 20], ["loaves", 3, 45], ["buns", 12, 20]]) {
        say("slides " + batch[0] + " into the oven")
        wait(batch[2])
        say(format("puts out %d %s", batch[1], batch[0]))
        shelves[batch[0]].fill(batch[1])
    }
    say("sits down at last")
})

function customer(arrives, count, goods) {
    return function() {
        wait(arrives)
        say(format("asks for %d %s", count, goods))
        local since = clock.now
        shelves[goods].take(count)
        say(clock.now == since ? "leaves whistling" : format("leaves after %d minutes", clock.now - since))
    }
}

clock.cast("postman", customer(10, 2, "buns"))
clock.cast("teacher", customer(25, 8, "buns"))
clock.cast("sailor", customer(40, 2, "loaves"))
clock.cast("cat", function() {
    wait(30)
    shelves.buns.take(1)
    say("was never here")
})
clock.run()
printf("Left over: %d buns and %d loaf.\n", shelves.buns.stock, shelves.loaves.stock)
