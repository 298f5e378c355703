local function say(...) { local s = ""; foreach (i, v in vargv) s += (i ? " " : "") + v; ::print(s + "\n") }
local function attempt(f) { try { say("ok", f()) } catch (e) { say("caught", e) } }

local text = "abc"
foreach (f in [
    @() text.slice("a"), @() text.slice(1, 2, 3), @() text.find(), @() text.len(1), @() [].len.call(1),
    @() [1].insert(null, 1), @() [].sort(1), @() {}.setdelegate(1), @() {}.rawset(null, 1), @() {}.rawget(1),
    @() sqrt("4"), @() pow(1), @() array(), @() array("a"), @() split("a", ""), @() split("a", ",", 1),
    @() format(1), @() format("%d"), @() format("%d", "a"), @() format("%s", 1), @() format("%q", 1),
    @() format("%100d", 1), @() format("%.100f", 1), @() print.bindenv(1), @() print.getroot(), @() newthread(1),
    @() blob(-1), @() blob(1).readn('z'), @() blob(1).readn('i'), @() blob(1)[1], @() blob(1).x, @() blob(1)["a"] = 1,
    @() blob.instance().len(), @() stream().len(), @() stream.len.call(regexp("a")), @() file("", "r"), @() file(1, 2),
    @() clone stdout, @() regexp(1), @() (1).tochar(1), @() true.tointeger(), @() "z".tointeger(36),
    @() "0x1F".tointeger(16), @() "1e2".tointeger(), @() " 12abc".tofloat(), @() "".tofloat(), @() ".".tofloat(),
    @() [3, 1].sort(@(a, b) "x"), @() [3, 1].sort(function(a, b) { throw 1 }),
    @() class {}.getattributes("none"), @() class {}.newmember(null, 1), @() assert(0, 12),
]) attempt(f)
say(format("%5s|%-5s|%.2s|%05d|%+d|% d|%x|%#X|%#o|%u|%c|%.3d|%-6.2f|%e|%G|%#g|%08.3f|%%",
    "a", "b", "cdef", -42, 7, 7, -1, 255, 8, -1, 65, 5, 2.5, 1234.5, 1e-10, 1.0, -3.14159))
say(format("%5.0f|%#.0f|%.0e|%010g|%+f|%.0d|%5c|%d|%f", 2.5, 2.0, 15.0, 1.0 / 0, 0.0, 0, 'x', 2.9, 3))
