// The error passes every metamethod on its way out, and each looks at it.
class Ping { other = null; function _get(key) { return other.missing } }
class Pong { other = null; function _get(key) { return other.missing } }

local ping = Ping(), pong = Pong()
ping.other = pong
pong.other = ping
try print(ping.missing) catch (error) print(error + "\n")

function odd(a, b) { [1, 2].sort(even) }
function even(a, b) { [1, 2].sort(odd) }
try odd(1, 2) catch (error) print(error + "\n")
