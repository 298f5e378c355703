//! Programs that are too large to be tuned as a whole.

use crate::desk::Desk;

/// Functions with loops that seem hotter than any other code, and are more than the budget for tuned code.
fn crowd() -> String {
    let function = |n| {
        let loops = "for (local a = 0; a < n; a++) for (local b = 0; b < n; b++) for (local c = 0; c < n; c++)";
        let sum: String = (1..20).map(|term| format!(" + (a * {term} ^ b) % (c + {n})")).collect();
        format!("function crowd{n}(n) {{ local s = 0; {loops} s = s {sum}; return s }}\ncrowd{n}(vargv.len())\n")
    };
    (1..60).map(function).collect()
}

/// The fast versions in the IR that hold `mark`.
fn versions_with(source: &str, mark: &str) -> Vec<String> {
    let ir = Desk::with(&[("main.nut", source)]).quartet("build main.nut --emit ir -o -").out;
    assert!(ir.contains("\ntyped fast"), "the budget for tuned code has run out");
    let is_fast = |text: &&str| text.lines().next().is_some_and(|heading| heading.contains(" of f"));
    ir.split("\n\n").filter(is_fast).filter(|text| text.contains(mark)).map(String::from).collect()
}

#[test]
fn a_loop_that_seems_less_hot_than_much_other_code_is_unboxed_too() {
    let steps: String = (1..200).map(|step| format!("s = (s * 31337 + {step}) % 1000003\n")).collect();
    let source = crowd() + &format!("local s = 0\nfor (local i = 0; i < 1000; i++) {{ {steps} }}\nprint(s)");
    let versions = versions_with(&source, ", 31337)");
    assert!(versions.iter().any(|text| text.starts_with("typed fast") && text.contains(": Int = WrappingMul(")));
}

#[test]
fn a_small_recursion_is_tuned_among_hotter_code() {
    let source = crowd() + "function fib(n) { return n < 2 ? 31337 : fib(n - 1) + fib(n - 2) }\nprint(fib(30))";
    assert!(versions_with(&source, "31337").iter().any(|text| text.starts_with("fast")));
}

#[test]
fn a_long_switch_in_typed_code_is_a_binary_search() {
    // The keys are out of order, some are negative, and the last comes twice.
    let keys: Vec<i64> = (0..700).map(|n| n * 37 % 701 * 3 - 900).chain([-900]).collect();
    let cases = keys.iter().enumerate().map(|(n, key)| format!("case {key}: return x * x * x % 31337 * x + {n}\n"));
    let source = format!(
        "function pick(x) {{ switch (x) {{ {} }} return -1 }}\n{}",
        cases.collect::<String>(),
        "for (local x = -1000; x < 1300; x++) print(pick(x) + \" \")\n"
    );
    let position = |x| keys.iter().position(|key| *key == x);
    let pick = |x: i64| position(x).map_or(-1, |n| x * x * x % 31337 * x + n as i64);
    let expected: String = (-1000..1300).map(|x| format!("{} ", pick(x))).collect();
    assert!(versions_with(&source, "31337").iter().any(|text| text.contains("IntLess(")));
    assert_eq!(Desk::with(&[("main.nut", &source)]).quartet("run main.nut").out, expected);
}

#[test]
fn the_output_is_the_same_with_any_number_of_threads() {
    let desk = Desk::with(&[("main.nut", &(crowd() + "print(crowd7(3))"))]);
    desk.shell("$QUARTET build main.nut -j1 -o one && $QUARTET build main.nut -j3 -o three");
    assert!(desk.read("one") == desk.read("three"));
    desk.shell("$QUARTET build main.nut --emit obj -j1 -o one.o && $QUARTET build main.nut --emit obj -o all.o");
    assert!(desk.read("one.o") == desk.read("all.o"));
    assert_eq!(desk.run("three", &[], "").out, desk.quartet("run -O0 main.nut").out);
}

#[test]
fn a_build_under_make_gives_its_tokens_back() {
    let makefile = "all: a b\na b:\n\t+$(QUARTET) build main.nut -o $@\n";
    let source = "local s = 0; for (local i = 0; i < 10; i++) s += i; print(s)";
    let desk = Desk::with(&[("Makefile", makefile), ("main.nut", source)]);
    // Make reports tokens that are lost.
    assert_eq!(desk.shell("env -u MAKEFLAGS -u CARGO_MAKEFLAGS make -s -j3 2>&1 && ./a && ./b"), "4545");
}

#[test]
fn code_that_never_ran_gets_no_heat_from_a_callee() {
    let busy: String = (1..300).map(|step| format!("s = (twice(s) + {step}) % 1000003\n")).collect();
    let source = format!(
        "function twice(x) {{ return x * 2 }}
        function idle(s) {{ for (local i = 0; i < 9; i++) s = twice(s) + 31337; return s }}
        function busy(s) {{ for (local i = 0; i < 99; i++) {{ {busy} }} return s }}
        if (vargv.len() > 0) idle(1)
        for (local i = 0; i < 9; i++) busy(i)"
    );
    let desk = Desk::with(&[("main.nut", &(crowd() + &source))]);
    desk.shell("$QUARTET build -O0 main.nut --profile-generate counts && ./main");
    let ir = desk.quartet("build main.nut --profile-use counts --emit ir -o -").out;
    let idle: Vec<_> =
        ir.split("\n\n").filter(|text| text.contains("31337") && !text.starts_with("function")).collect();
    assert!(!idle.is_empty() && idle.iter().all(|text| text.starts_with("standby")));
}
