print(“tea”)
print(‘a’)
local price = 3
print(5 – 2)
print("scones”)
