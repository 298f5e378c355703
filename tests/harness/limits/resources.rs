//! Programs that use up the stack or the memory.

use crate::desk::EXTENSIONS;
use crate::script::{MEMORY_CAP, Script};

const OUT_OF_MEMORY: &str = "error: out of memory";

/// The stack shrinks with the cap, so under a tight one the same happens sooner. `QUARTET_TEST_FULL_SIZE` lifts it.
fn cap_to_use_up() -> usize {
    if std::env::var_os("QUARTET_TEST_FULL_SIZE").is_some() { MEMORY_CAP } else { MEMORY_CAP / 32 }
}

/// Each trial must end with status 1, and with one of `messages` in a short report.
fn check_failures(script: &Script, memory_cap: usize, arguments: &str, messages: &[&str]) {
    let mut faults = Vec::new();
    for trial in script.trials() {
        let ran = script.run(memory_cap, &format!("program '{trial}' {arguments}"));
        let is_named = messages.iter().any(|message| ran.err.contains(message));
        if ran.status != 1 || !is_named || ran.err.lines().count() > 2000 {
            faults.push(format!("status {} from {:.600}", ran.status, ran.err));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn endless_recursion_raises_the_error_of_the_language() {
    let errors = ["RecursionError", "stack overflow", "StackOverflowException", "StackOverflowError"];
    for (extension, error) in EXTENSIONS.into_iter().zip(errors) {
        let script = Script::build("recursion", extension);
        check_failures(&script, cap_to_use_up(), "", &[error]);
        script.run(MEMORY_CAP, "program calls").assert_failure(1, error);
    }
}

#[test]
fn a_cap_on_data_shrinks_the_stack_too() {
    Script::build("recursion", "dauw").run(MEMORY_CAP, "ulimit -d 60000; program calls").assert_failure(1, "Overflow");
}

#[test]
fn an_absurd_allocation_is_refused() {
    let refusals: [&[&str]; 4] = [
        &[OUT_OF_MEMORY, "OverflowError"],
        &[OUT_OF_MEMORY, "format too long", "overflow in numeric constant"],
        &[OUT_OF_MEMORY, "count too large"],
        &[OUT_OF_MEMORY, "ValueOverflowError"],
    ];
    for (extension, messages) in EXTENSIONS.into_iter().zip(refusals) {
        let script = Script::build("absurd", extension);
        // Times the size of an item, the larger ones wrap round.
        for size in [1 << 32, 1 << 40, 1 << 60, (1 << 61) + 1, 1 << 62, i64::MAX / 3 * 2 + 2, i64::MAX] {
            check_failures(&script, MEMORY_CAP, &size.to_string(), messages);
        }
    }
}

#[test]
fn running_out_of_memory_is_a_message() {
    for extension in EXTENSIONS {
        check_failures(&Script::build("exhaustion", extension), cap_to_use_up(), "", &[OUT_OF_MEMORY]);
    }
}

#[test]
fn a_long_chain_is_collected() {
    for extension in EXTENSIONS {
        let script = Script::build("chain", extension);
        for trial in script.trials() {
            let ran = script.run(MEMORY_CAP, &format!("program '{trial}'"));
            assert_eq!((ran.status, ran.out.as_str()), (0, "3000000\n"), "{}", ran.err);
        }
    }
}
