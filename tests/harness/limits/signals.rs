//! Programs that a signal ends, while they work, print, or wait.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::desk::{EXTENSIONS, QUARTET};
use crate::script::Script;

#[test]
fn a_signal_loses_no_output_in_any_language() {
    for extension in EXTENSIONS {
        let script = Script::build("signals", extension);
        let start = |trial| Running::start(&script, &["./program", trial]);
        let (last_words, interrupted) = match extension {
            "noug" => ("\nKeyboardInterrupt\n", Ending::Status(0)),
            "jsr" => ("ensured\n", Ending::Status(1)),
            _ => ("", Ending::Signal(libc::SIGINT)),
        };
        let printed = || "printed\n".to_owned();

        assert_eq!(start("work").once_busy().send("INT").end(), (printed() + last_words, interrupted));
        // A second request does not cut the first short.
        let terminated = start("work").once_busy().send("TERM").send("TERM").end();
        assert_eq!(terminated, (printed(), Ending::Signal(libc::SIGTERM)));
        assert!(extension == "dauw" || script.desk.read("log") == b"logged");
        assert_eq!(start("read").once_waiting().send("HUP").end(), (printed(), Ending::Signal(libc::SIGHUP)));

        // The pipe is full, so the signal comes in the middle of a write.
        let (counted, ending) = start("count").once_waiting().send("TERM").end();
        assert_eq!(ending, Ending::Signal(libc::SIGTERM));
        assert!(counted.ends_with('\n') && counted.lines().count() > 10_000, "{extension}");
        assert!(counted.lines().skip(1).zip(0..).all(|(line, number)| line.parse() == Ok(number)), "{extension}");

        let ignoring = Running::start(&script, &["env", "--ignore-signal=INT", "./program", "work"]);
        assert_eq!(ignoring.once_busy().send("INT").send("TERM").end(), (printed(), Ending::Signal(libc::SIGTERM)));

        match extension {
            "nut" => a_reader_who_takes_nothing_is_not_waited_for(start("count")),
            "jsr" => an_interrupt_leaves_a_read_and_a_second_is_fatal(&script),
            _ => {}
        }
    }
}

fn a_reader_who_takes_nothing_is_not_waited_for(counting: Running) {
    let mut running = counting.once_waiting().send("TERM");
    running.wait_until(|process| process.try_wait().unwrap().is_some());
    assert_eq!(running.end().1, Ending::Signal(libc::SIGTERM));
}

/// Through `quartet run`, which must neither swallow a signal nor double it.
fn an_interrupt_leaves_a_read_and_a_second_is_fatal(script: &Script) {
    let mut running = Running::start(script, &[QUARTET, "run", "-O0", &script.name, "read"]);
    for prompt in ["printed\n", "ensured\n"] {
        let mut line = [0; 8];
        running.0.stdout.as_mut().unwrap().read_exact(&mut line).unwrap();
        assert_eq!(line, prompt.as_bytes());
        running = running.once_waiting().send("INT");
    }
    assert_eq!(running.end(), (String::new(), Ending::Signal(libc::SIGINT)));
}

#[derive(PartialEq, Debug)]
enum Ending {
    Status(i32),
    Signal(i32),
}

/// A program whose input never comes, and whose output is read only at its end.
struct Running(Child);

impl Running {
    fn start(script: &Script, words: &[&str]) -> Self {
        // A job in the background would pass on that it ignores Ctrl-C.
        let mut command = Command::new("env");
        command.env("XDG_CACHE_HOME", script.desk.cache());
        command.arg("--default-signal").args(words).current_dir(script.desk.path(""));
        Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap())
    }

    fn wait_until(&mut self, mut holds: impl FnMut(&mut Child) -> bool) {
        let start = Instant::now();
        while !holds(&mut self.0) {
            assert!(start.elapsed() < Duration::from_secs(60), "the program hangs");
            thread::sleep(Duration::from_millis(5));
        }
    }

    /// The fields of `/proc/PID/stat` are counted from the state.
    fn once(mut self, field: usize, holds: fn(&str) -> bool) -> Self {
        self.wait_until(|process| {
            let fields = fs::read_to_string(format!("/proc/{}/stat", process.id())).unwrap();
            holds(fields.rsplit(") ").next().unwrap().split(' ').nth(field).unwrap())
        });
        self
    }

    fn once_busy(self) -> Self {
        self.once(11, |ticks| ticks.parse::<u32>().unwrap() > 3)
    }

    fn once_waiting(self) -> Self {
        self.once(0, |state| state == "S")
    }

    fn send(self, signal: &str) -> Self {
        let sent = Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", self.0.id())).status();
        assert!(sent.unwrap().success());
        self
    }

    fn end(mut self) -> (String, Ending) {
        let output = self.0.stdout.take().unwrap();
        let reader = thread::spawn(|| std::io::read_to_string(output).unwrap());
        self.wait_until(|process| process.try_wait().unwrap().is_some());
        let status = self.0.wait().unwrap();
        (reader.join().unwrap(), status.code().map_or_else(|| Ending::Signal(status.signal().unwrap()), Ending::Status))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
    }
}
