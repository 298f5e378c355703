quartet-profile 1
runs 2
function 292e58b94965c3b0 "<start>" "" 0
block 0 2
value 2 - 4f2bf6d058a2cbbf 2
value 3 Object
value 4 Null 41ac7ad9c680b93f 2
function 4f2bf6d058a2cbbf "<prepare>" "" 0
block 0 2
value 4 Class
value 5 Object
function 41ac7ad9c680b93f "main" "totals.nut" 1
block 0 2 1 5 9
value 1 Object
value 2 List
block 1 3002 14
value 9 Bool
block 2 3000 15 17
value 10 Function
value 11 Int f6fea3d922b466a7 3000
value 12 Int
value 13 Function
block 3 3000 17
value 16 Int
block 4 3000 17
value 19 Bool
block 5 30 17
value 20 List
block 6 2970 17
value 21 List
block 7 3000 17
value 23 Int|Error 9f06ae9322688d1e 3000
block 8 2970 17
value 26 Int
block 9 30 17 19
value 29 Int
block 10 2970 17
block 11 3000 14
value 33 Int
block 12 2 22 23
value 34 Function
value 35 Str
value 36 Str
value 37 Str
value 39 Function
value 40 Int
value 41 Bool
block 14 2
block 15 2
exit operation 23 "call" 17 30 Error
function f6fea3d922b466a7 "twice" "totals.nut" 2
block 0 3000 2
value 2 Int
function 85a3a664311cae77 "unused" "totals.nut" 6
function 9f06ae9322688d1e "first" "totals.nut" 10
block 0 3000 10
value 2 List
exit operation 3 "get" 10 30 - List Int
end f0f72fb3d4b56e96
