//! `-g`, under gdb.

use crate::desk::Desk;

/// In each, `weigh` does its work on line 2 of the module, and the loop calls it from line 4 of the main file.
const PROGRAMS: [(&str, &str, &str); 3] = [
    (
        "nut",
        "dofile(\"scale.nut\")\nlocal sum = 0\nfor (local i = 0; i < 99; i++)\n    sum += weigh(i)\nprint(sum)\n",
        "function weigh(n) {\n    return (n + \"\").len()\n}\n",
    ),
    (
        "jsr",
        "import scale\nvar sum = 0\nfor var i = 0; i < 99; i += 1\n    sum += scale.weigh(i)\nend\nprint(sum)\n",
        "fun weigh(n)\n    return #String(n)\nend\n",
    ),
    (
        "noug",
        "import scale\nvar sum = 0\nfor i = 0 to 99 then\n    var sum += scale.weigh(i)\nend\nprint(sum)\n",
        "def weigh(n)\n    return len(str(n))\nend\nexport weigh\n",
    ),
];

#[test]
#[ignore = "make test-debugger"]
fn gdb_breaks_on_a_line_and_shows_the_script_frames() {
    for (extension, main, module) in PROGRAMS {
        let desk = Desk::with(&[(&format!("main.{extension}"), main), (&format!("scale.{extension}"), module)]);
        for level in ["-O0", "-O2"] {
            assert_eq!(desk.shell(&format!("$QUARTET build -g {level} main.{extension}; ./main")).trim(), "188");
            // From another folder, and on a late call, which is in fast code where there is any.
            let commands = format!("-ex 'break scale.{extension}:2' -ex 'ignore 1 50' -ex run -ex backtrace");
            let shown = desk.shell(&format!("here=$PWD; cd /; gdb -nx -batch {commands} \"$here/main\""));
            let frame = format!("weigh () at scale.{extension}:2");
            for part in [&frame, &format!("at main.{extension}:4"), module.lines().nth(1).unwrap()] {
                assert!(shown.contains(part), "{level} lacks {part:?}:\n{shown}");
            }
        }
        // Profilers read the symbols.
        assert!(desk.shell("nm main").contains("weigh"));
    }
}
