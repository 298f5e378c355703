//! Printing, and reading what the user types.

use std::io::{self, IsTerminal};

use super::Convention;
use crate::nougaro::number::{Number, parse_float, parse_int};
use crate::nougaro::show::shown;
use crate::os::signals::{self, Response};
use crate::os::streams::Standard;
use crate::os::{console, process};
use crate::{Result, Str, Value, builtin, operation};

const RED: &str = "\x1b[31m";
const GREEN: &str = "\x1b[32m";
const PLAIN: &str = "\x1b[39m";

pub fn print_line(text: &str) {
    console::write(text.as_bytes());
    console::write(b"\n");
}

/// The end of the input ends the program.
pub fn read_line() -> String {
    console::read_text_line().unwrap_or_else(|| {
        print_line("\nEOF");
        process::exit(0)
    })
}

/// Has Ctrl-C end the program as the end of the input does.
#[operation]
fn expect_interrupts() {
    const fn saying(words: &'static str) -> Response {
        Response::Exit { stream: Standard::Output, words, status: 0 }
    }
    signals::set_response(match io::stdout().is_terminal() {
        true => const { &saying("\x1b[31m\nKeyboardInterrupt\x1b[39m\n") },
        false => const { &saying("\nKeyboardInterrupt\n") },
    });
}

pub fn clear_screen() {
    if io::stdout().is_terminal() {
        console::write(b"\x1b[H\x1b[2J\x1b[3J");
    }
}

/// Returns the printed form of the value.
fn emit(colour: Option<&str>, value: Option<Value>, ending: Option<Value>) -> Result<Str> {
    let text = value.map_or_else(|| Ok(Str::new(b"")), shown)?;
    let ending = ending.map_or(Ok(Str::of_byte(b'\n')), shown)?;
    match colour.filter(|_| io::stdout().is_terminal()) {
        Some(colour) => console::write([colour, text.text(), PLAIN].concat().as_bytes()),
        None => console::write(text.bytes()),
    }
    console::write(ending.bytes());
    Ok(text)
}

#[builtin]
fn print(value: Option<Value>, ending: Option<Value>) -> Result<()> {
    emit(None, value, ending).map(drop)
}

#[builtin]
fn print_in_red(value: Option<Value>, ending: Option<Value>) -> Result<()> {
    emit(Some(RED), value, ending).map(drop)
}

#[builtin]
fn print_in_green(value: Option<Value>, ending: Option<Value>) -> Result<()> {
    emit(Some(GREEN), value, ending).map(drop)
}

#[builtin]
fn print_ret(value: Option<Value>) -> Result<Str> {
    emit(None, value, None).map(Str::duplicate)
}

#[builtin]
fn print_in_red_ret(value: Option<Value>) -> Result<Str> {
    emit(Some(RED), value, None).map(Str::duplicate)
}

#[builtin]
fn print_in_green_ret(value: Option<Value>) -> Result<Str> {
    emit(Some(GREEN), value, None).map(Str::duplicate)
}

#[builtin]
fn clear(_ignored: &[Value]) {
    clear_screen();
}

#[builtin]
fn input(prompt: Option<Value>) -> Result<String> {
    if let Some(prompt) = prompt {
        console::write(shown(prompt)?.bytes());
    }
    Ok(read_line())
}

#[builtin]
#[flow(result = Int)]
fn input_int(prompt: Option<Value>) -> Result<Number> {
    ask_until(prompt, "an integer", parse_int)
}

#[builtin]
#[flow(result = Int | Float)]
fn input_num(prompt: Option<Value>) -> Result<Number> {
    ask_until(prompt, "a number", |line| parse_int(line).or_else(|| parse_float(line).map(Number::Float)))
}

fn ask_until(prompt: Option<Value>, wanted: &str, parse: fn(&[u8]) -> Option<Number>) -> Result<Number> {
    loop {
        let line = input(prompt)?;
        match parse(line.as_bytes()) {
            Some(number) => return Ok(number),
            None => print_line(&format!("'{line}' must be {wanted}. Try again: ")),
        }
    }
}
