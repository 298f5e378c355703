-- Tries n withdrawals, of which about a quarter are refused two calls deep.
local function check(account, amount)
    if amount > account.balance then error({ shortfall = amount - account.balance }) end
end

local function withdraw(account, amount)
    check(account, amount)
    account.balance = account.balance - amount
end

local account = { balance = 0 }
local seed, refused, missing = 13, 0, 0
for _ = 1, tonumber(arg[1]) do
    seed = seed * 16807 % 2147483647
    account.balance = account.balance + 28
    local ok, problem = pcall(withdraw, account, seed % 100)
    if not ok then refused, missing = refused + 1, missing + problem.shortfall end
end
print(refused)
print(missing)
