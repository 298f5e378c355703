//! Words a profile for people: the lines that ran most, and those at which the program left fast code.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use quartet_ir::{Tag, TagSet};
use quartet_profile::{Cause, Exit, Function, Probe, Profile};

/// In each table.
const MOST_ROWS: usize = 20;

struct Row<'a> {
    count: u64,
    function: &'a Function,
    line: u32,
    reason: String,
}

pub fn text(profile: &Profile) -> String {
    let current: Vec<_> = profile.functions.iter().filter(|function| !function.is_outdated).collect();
    let runs = if profile.runs == 1 { "1 run".to_owned() } else { format!("{} runs", grouped(profile.runs)) };
    let exits = exit_rows(&current);
    let exits = if exits.is_empty() {
        "The program never left fast code.\n".to_owned()
    } else {
        table("Where the program left fast code", "why", exits)
    };
    format!("A profile of {runs}.\n\n{}\n{exits}", table("Where the program ran most", "", line_rows(&current)))
}

/// A line counts as often as the busiest block that has code of it.
fn line_rows<'a>(functions: &[&'a Function]) -> Vec<Row<'a>> {
    let mut rows = BTreeMap::<(&str, u32), Row>::new();
    for function in functions {
        for probe in &function.probes {
            let Probe::Block { count, lines, .. } = probe else { continue };
            for line in lines {
                if rows.get(&(function.file.as_str(), *line)).is_none_or(|row| row.count < *count) {
                    let row = Row { count: *count, function, line: *line, reason: String::new() };
                    rows.insert((&function.file, *line), row);
                }
            }
        }
    }
    rows.into_values().collect()
}

fn exit_rows<'a>(functions: &[&'a Function]) -> Vec<Row<'a>> {
    let row = |function, exit: &Exit| Row { count: exit.count, function, line: exit.line, reason: reason(exit) };
    functions.iter().flat_map(|function| function.exits.iter().map(move |exit| row(*function, exit))).collect()
}

fn reason(exit: &Exit) -> String {
    let operands = exit.operands.iter().map(|tags| names(*tags)).collect::<Vec<_>>().join(", ");
    match &exit.cause {
        Cause::Arguments => format!("no fast version takes the arguments ({operands})"),
        Cause::LoopEntry { .. } => "the loop's variables have other types than its fast version takes".to_owned(),
        Cause::Path { .. } => {
            "it took a rare branch, such as one that raises, or a variable changed its type".to_owned()
        }
        Cause::Operation { name, .. } => {
            let operation = if operands.is_empty() { format!("`{name}`") } else { format!("`{name}` of ({operands})") };
            let values = exit.result & TagSet::ANY;
            let outcomes = [
                (!values.is_empty()).then(|| format!("gave {}", names(values))),
                exit.result.contains(Tag::TailCall).then(|| "ended in a tail call".to_owned()),
                exit.result.contains(Tag::Error).then(|| "raised an error".to_owned()),
            ];
            let outcomes: Vec<_> = outcomes.into_iter().flatten().collect();
            if outcomes.is_empty() {
                format!("{operation} was not expected")
            } else {
                format!("{operation} {}", outcomes.join(" or "))
            }
        }
    }
}

fn names(tags: TagSet) -> String {
    tags.iter().map(Tag::name).collect::<Vec<_>>().join("|")
}

fn table(title: &str, last_heading: &str, mut rows: Vec<Row>) -> String {
    rows.sort_by_key(|row| Reverse(row.count));
    let further = rows.len().saturating_sub(MOST_ROWS);
    let cells = |Row { count, function, line, reason }: Row| {
        let place = if function.file.is_empty() { "-".to_owned() } else { format!("{}:{line}", function.file) };
        [grouped(count), place, function.name.clone(), reason].map(|cell| cell.replace(char::is_control, "?"))
    };
    let headings = ["times", "line", "function", last_heading].map(String::from);
    let lines: Vec<_> = [headings].into_iter().chain(rows.into_iter().take(MOST_ROWS).map(cells)).collect();
    let [counts, places, functions] =
        [0, 1, 2].map(|column| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0));
    let mut text = format!("{title}:\n");
    for [count, place, function, reason] in lines {
        text += format!("  {count:>counts$}  {place:places$}  {function:functions$}  {reason}").trim_end();
        text.push('\n');
    }
    if further > 0 {
        text += &format!("  and {further} more\n");
    }
    text
}

/// With commas between the thousands.
fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}
