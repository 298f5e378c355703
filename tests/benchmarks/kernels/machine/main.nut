// A stack machine that runs a bytecode loop n times.
enum Op { push, load, store, add, mul, mod, jumpIf, halt }

function run(code, slots) {
    local stack = [], pc = 0
    while (true) {
        switch (code[pc++]) {
        case Op.push: stack.push(code[pc++]); break
        case Op.load: stack.push(slots[code[pc++]]); break
        case Op.store: slots[code[pc++]] = stack.pop(); break
        case Op.add: stack.push(stack.pop() + stack.pop()); break
        case Op.mul: stack.push(stack.pop() * stack.pop()); break
        case Op.mod:
            local divisor = stack.pop()
            stack.push(stack.pop() % divisor)
            break
        case Op.jumpIf: pc = stack.pop() != 0 ? code[pc] : pc + 1; break
        default: return slots[1]
        }
    }
}

local code = [Op.load, 1, Op.push, 31, Op.mul, Op.load, 0, Op.add, Op.push, 1000003, Op.mod, Op.store, 1,
              Op.load, 0, Op.push, -1, Op.add, Op.store, 0, Op.load, 0, Op.jumpIf, 0, Op.halt]
print(run(code, [vargv[0].tointeger(), 0]) + "\n")
