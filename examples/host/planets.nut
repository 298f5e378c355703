// The host's functions are slots of the root table.
local db = db_open(":memory:")
print(typeof db + "\n")

db_run(db, "create table planets (name text, moons integer, gravity real)")
foreach (planet in [["Venus", 0, 8.875], ["Earth", 1, 9.75], ["Mars", 2, 3.75], ["Neptune", 16, null]])
    db_run(db, "insert into planets values (?, ?, ?)", planet[0], planet[1], planet[2])

local rows = db_each(db, "select * from planets where moons >= ? order by name", function(row) {
    print(row[0] + ": " + row[1] + " " + row[2] + "\n")
}, 1)
print(rows + " rows\n")

db_define(db, "shout", @(text) text.toupper() + "!")
print(db_run(db, "update planets set name = shout(name) where gravity > ?", 5.5) + " changed\n")
db_each(db, "select group_concat(name, ' ') from planets", @(row) print(row[0] + "\n"))

function attempt(action) {
    try action()
    catch (error) print("caught: " + error + "\n")
}
attempt(@() db_run(db, "select * from moons"))
attempt(@() db_run("db", "select 1"))
attempt(@() db_each(db, "select 1", function(row) { throw "enough" }))
db_close(db)
attempt(@() db_run(db, "select 1"))
