//! Shrinks a program that shows a fault, by deleting statements for as long as it still shows it.

use std::ops::Range;

use crate::model::Node;

pub fn reduce(mut program: Node, mut shows_fault: impl FnMut(&Node) -> bool) -> Node {
    loop {
        let before = program.clone();
        // Outer blocks come first, since most can go whole.
        let mut block = 0;
        while let Some(length) = nth_block(&mut program, &mut block.clone()).map(|statements| statements.len()) {
            // From the end, so that uses go before declarations.
            let mut end = length;
            let mut size = 1;
            while end > 0 {
                let start = end.saturating_sub(size);
                let smaller = without(&program, block, start..end);
                if shows_fault(&smaller) {
                    (program, end, size) = (smaller, start, size * 2);
                } else if size > 1 {
                    size = 1;
                } else {
                    end = start;
                }
            }
            block += 1;
        }
        if program == before {
            return program;
        }
    }
}

fn without(program: &Node, mut block: usize, statements: Range<usize>) -> Node {
    let mut smaller = program.clone();
    nth_block(&mut smaller, &mut block).expect("the block was counted").drain(statements);
    smaller
}

fn nth_block<'a>(node: &'a mut Node, to_skip: &mut usize) -> Option<&'a mut Vec<Node>> {
    let is_block = matches!(node, Node::Block(_));
    let (Node::Block(parts) | Node::Row(parts) | Node::Form(_, parts)) = node else { return None };
    if is_block && *to_skip == 0 {
        return Some(parts);
    }
    *to_skip -= usize::from(is_block);
    parts.iter_mut().find_map(|part| nth_block(part, to_skip))
}

#[test]
fn only_the_statements_that_matter_are_left() {
    use crate::model::{Form, node, word};
    let block = |names: &str| names.split(' ').map(word).collect::<Vec<_>>();
    let branch = |names| vec![node!(If, word("condition"), Node::Block(block(names)))];
    let program = Node::Block([block("a b cause c"), branch("d e effect f"), branch("g"), block("h")].concat());
    let shows_fault = |program: &Node| {
        let text = program.spell(|form| Some(if form == Form::If { "@1" } else { "" }));
        text.contains("cause") && text.contains("effect")
    };
    assert!(reduce(program, shows_fault) == Node::Block([block("cause"), branch("effect")].concat()));
}
