//! `lorem`: filler text, drawn from the passage that printers have long used.

use super::random::below;
use crate::nougaro::builtins::Convention;
use crate::nougaro::error::ErrorKind;
use crate::nougaro::values::Integer;
use crate::{Result, Value, builtin};

const OPENING: &str = "Lorem ipsum dolor sit amet, consectetur adipiscing elit. ";

const SENTENCES: [&str; 10] = [
    "Sed do eiusmod tempor incididunt ut labore et dolore magna aliqua.",
    "Ut enim ad minim veniam, quis nostrud exercitation ullamco laboris.",
    "Duis aute irure dolor in reprehenderit in voluptate velit esse.",
    "Excepteur sint occaecat cupidatat non proident.",
    "Sed ut perspiciatis unde omnis iste natus error sit voluptatem.",
    "Nemo enim ipsam voluptatem quia voluptas sit aspernatur aut odit aut fugit.",
    "Neque porro quisquam est qui dolorem ipsum quia dolor sit amet.",
    "At vero eos et accusamus et iusto odio dignissimos ducimus.",
    "Et harum quidem rerum facilis est et expedita distinctio.",
    "Itaque earum rerum hic tenetur a sapiente delectus.",
];

/// Paragraphs of five to ten sentences. No sentence comes twice in a row, or opens two paragraphs in a row.
#[builtin("lorem.ipsum")]
fn ipsum(paragraphs: Option<Value>) -> Result<String> {
    let refuse =
        |rule| ErrorKind::Assertion.fail(format_args!("first argument of function 'lorem.ipsum' SHOULD be {rule}."));
    let paragraphs = match paragraphs.map_or(Some(1), |count| count.to().map(Integer::clamped)) {
        None => return refuse("an integer"),
        Some(..0) => return refuse("positive"),
        Some(0) => return Ok(String::new()),
        Some(count) => count as usize,
    };
    // Taking the memory first turns an absurd count into an error at once.
    let mut text = String::with_capacity(paragraphs.saturating_mul(256)) + OPENING;
    let (mut previous, mut opener) = (None, None);
    for paragraph in 0..paragraphs {
        for place in 0..5 + below(6) {
            let opens = place == 0 && paragraph > 0;
            let mut draws = std::iter::repeat_with(|| below(SENTENCES.len()));
            previous = draws.find(|drawn| Some(*drawn) != previous && !(opens && Some(*drawn) == opener));
            opener = if opens { previous } else { opener };
            text += if opens {
                "\n\n"
            } else if place > 0 {
                " "
            } else {
                ""
            };
            text.extend(previous.map(|drawn| SENTENCES[drawn]));
        }
    }
    Ok(text)
}
