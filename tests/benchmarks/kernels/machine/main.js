// A stack machine that runs a bytecode loop n times.
const PUSH = 0, LOAD = 1, STORE = 2, ADD = 3, MUL = 4, MOD = 5, JUMP_IF = 6, HALT = 7;

function run(code, slots) {
    const stack = [];
    let pc = 0;
    for (;;) {
        switch (code[pc++]) {
        case PUSH: stack.push(code[pc++]); break;
        case LOAD: stack.push(slots[code[pc++]]); break;
        case STORE: slots[code[pc++]] = stack.pop(); break;
        case ADD: stack.push(stack.pop() + stack.pop()); break;
        case MUL: stack.push(stack.pop() * stack.pop()); break;
        case MOD: { const divisor = stack.pop(); stack.push(stack.pop() % divisor); break; }
        case JUMP_IF: pc = stack.pop() !== 0 ? code[pc] : pc + 1; break;
        default: return slots[1];
        }
    }
}

const code = [LOAD, 1, PUSH, 31, MUL, LOAD, 0, ADD, PUSH, 1000003, MOD, STORE, 1,
              LOAD, 0, PUSH, -1, ADD, STORE, 0, LOAD, 0, JUMP_IF, 0, HALT];
console.log(run(code, [Number(process.argv[2]), 0]));
