-- A stack machine that runs a bytecode loop n times.
local PUSH, LOAD, STORE, ADD, MUL, MOD, JUMP_IF, HALT = 0, 1, 2, 3, 4, 5, 6, 7

local function run(code, slots)
    local stack, top, pc = {}, 0, 1
    while true do
        local op = code[pc]
        if op == PUSH then top = top + 1; stack[top] = code[pc + 1]; pc = pc + 2
        elseif op == LOAD then top = top + 1; stack[top] = slots[code[pc + 1]]; pc = pc + 2
        elseif op == STORE then slots[code[pc + 1]] = stack[top]; top = top - 1; pc = pc + 2
        elseif op == ADD then top = top - 1; stack[top] = stack[top] + stack[top + 1]; pc = pc + 1
        elseif op == MUL then top = top - 1; stack[top] = stack[top] * stack[top + 1]; pc = pc + 1
        elseif op == MOD then top = top - 1; stack[top] = stack[top] % stack[top + 1]; pc = pc + 1
        elseif op == JUMP_IF then pc = stack[top] ~= 0 and code[pc + 1] or pc + 2; top = top - 1
        else return slots[2] end
    end
end

local code = { LOAD, 2, PUSH, 31, MUL, LOAD, 1, ADD, PUSH, 1000003, MOD, STORE, 2,
               LOAD, 1, PUSH, -1, ADD, STORE, 1, LOAD, 1, JUMP_IF, 1, HALT }
print(run(code, { tonumber(arg[1]), 0 }))
