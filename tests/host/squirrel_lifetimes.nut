local held = [1], watcher = held.weakref()
remember(held)
held = null
collectgarbage()
print(recall()[0] + " " + typeof watcher.ref() + "\n")
forget()
collectgarbage()
print(typeof watcher.ref() + "\n")

local loud = loud_box(1)
collectgarbage()
print("still there\n")
loud = null
collectgarbage()
print("gone\n")

held = [2]
watcher = held.weakref()
local owner = box(0, held)
held = null
collectgarbage()
print(typeof watcher.ref() + "\n")
owner = null
collectgarbage()
collectgarbage()
print(typeof watcher.ref() + "\n")
