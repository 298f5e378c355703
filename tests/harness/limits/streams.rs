//! Programs whose streams are pipes, terminals and full disks.

use crate::desk::EXTENSIONS;
use crate::script::{MEMORY_CAP, Script};

#[test]
fn streams_behave_in_every_language() {
    for extension in EXTENSIONS {
        let script = Script::build("streams", extension);
        a_closed_pipe_ends_it_quietly(&script);
        a_full_disk_is_a_message(&script);
        a_terminal_sees_each_line_at_once(&script);
        a_prompt_is_out_before_input_is_read(&script);
        script.run(MEMORY_CAP, "program 'one line' >&-").assert_failure(1, "standard output: Bad file descriptor");
        let rest = output(&script, r"printf 'Ada\nrest\n' >input; { program prompt; cat; } <input");
        assert_eq!(rest, "name? 3\nrest\n", "{extension}");
        if matches!(extension, "nut" | "jsr") {
            assert_eq!(output(&script, "program positions >told; cat told"), "line\n5 5\n");
            script.run(MEMORY_CAP, "program 'line beside a file' >&-").assert_failure(1, "Bad file descriptor");
            assert_eq!(script.desk.read("beside"), b"");
        }
        if extension == "noug" {
            let zones = "for zone in CET-1CEST NZST-12NZDT EST5 UTC0; do TZ=$zone program timezone; done";
            assert_eq!(output(&script, zones), "-3600\n-43200\n18000\n0\n");
        }
        let length = output(&script, r"printf 'Ada\r\n' | program prompt");
        let keeps_every_byte = matches!(extension, "nut" | "jsr");
        assert_eq!(length, if keeps_every_byte { "name? 4\n" } else { "name? 3\n" }, "{extension}");
    }
}

#[track_caller]
fn output(script: &Script, line: &str) -> String {
    let ran = script.run(MEMORY_CAP, line);
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out
}

fn a_closed_pipe_ends_it_quietly(script: &Script) {
    let line = "{ program 'endless lines' 2>errors; echo $? >status; } | head -n 1; cat errors status";
    assert_eq!(output(script, line), "line\n0\n", "{}", script.name);
}

fn a_full_disk_is_a_message(script: &Script) {
    for trial in ["one line", "endless lines"] {
        let ran = script.run(MEMORY_CAP, &format!("program '{trial}' >/dev/full"));
        ran.assert_failure(1, "cannot write to standard output: No space left on device");
    }
    script.run(MEMORY_CAP, "ulimit -f 8; program 'endless lines' >lines").assert_failure(1, "File too large");
    for trial in script.trials().into_iter().filter(|trial| trial.starts_with("file ")) {
        let is_thrown = script.name.ends_with("nut") && trial.ends_with("without end");
        let words = if is_thrown { "io error" } else { "No space left on device" };
        script.run(MEMORY_CAP, &format!("program '{trial}'")).assert_failure(1, words);
    }
}

/// The program never ends, so a line that it kept back would never come. `script` gives it a terminal.
fn a_terminal_sees_each_line_at_once(script: &Script) {
    let line = r#"timeout 60 script -qc 'echo $$ >id; exec ./program "a line and then work"' /dev/null </dev/null |
        { head -n 1; kill "$(cat id)"; }"#;
    assert_eq!(output(script, line), "line\r\n", "{}", script.name);
}

/// The answer is given only once the prompt has come.
fn a_prompt_is_out_before_input_is_read(script: &Script) {
    let line = "mkfifo answers; program prompt <answers | { exec 3>answers; head -c 6; echo Ada >&3; cat; }";
    assert_eq!(output(script, line), "name? 3\n", "{}", script.name);
}
