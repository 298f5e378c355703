//! Turns a rounded quotient of two integers, such as J*'s `math.floor(a / b)`, into a division of integers.
//!
//! A quotient that is no integer lies at least `1 / b` from one. While `a` is at most 2^53, the double's error is less
//! than that, so both ways round to the same integer.

use cranelift_entity::SecondaryMap;
use quartet_ir::graph::reverse_postorder;
use quartet_ir::{Body, InstKind, Operand, Prim, Tag, Value};

/// What a double is known to be.
#[derive(Clone, Copy)]
enum Origin {
    Integer(Operand),
    Quotient([Operand; 2]),
}

pub fn divide_integers(body: &mut Body) {
    let mut origins = SecondaryMap::<Value, Option<Origin>>::new();
    for block in reverse_postorder(body) {
        let mut insts = std::mem::take(&mut body.blocks[block].insts);
        for inst in &mut insts {
            let InstKind::Prim(prim) = inst.kind else { continue };
            let origin = |index: usize| origins[inst.operands.get(index)?.value()?];
            let is_within = |tags| body.tags(inst.operands[0]).is_within(tags);
            match (prim, origin(0), origin(1)) {
                (Prim::ToFloat, known @ Some(_), _) => origins[inst.result] = known,
                (Prim::ToFloat, ..) if is_within(Tag::Whole.into()) => {
                    origins[inst.result] = Some(Origin::Integer(inst.operands[0]));
                }
                (Prim::ExactFloat, ..) if is_within(Tag::Int | Tag::Whole) => {
                    origins[inst.result] = Some(Origin::Integer(inst.operands[0]));
                }
                (Prim::FloatDiv, Some(Origin::Integer(dividend)), Some(Origin::Integer(divisor))) => {
                    origins[inst.result] = Some(Origin::Quotient([dividend, divisor]));
                }
                (_, Some(Origin::Quotient(integers)), _) => {
                    if let Some(division) = as_division(prim) {
                        (inst.kind, inst.operands) = (InstKind::Prim(division), integers[..].into());
                    }
                }
                _ => {}
            }
        }
        body.blocks[block].insts = insts;
    }
}

/// Each declines for a divisor of 0, as its counterpart does for what that gives.
fn as_division(rounding: Prim) -> Option<Prim> {
    match rounding {
        Prim::FloorToInt => Some(Prim::FloorDiv),
        Prim::TruncToInt => Some(Prim::TruncDiv),
        Prim::FloorToWhole => Some(Prim::WholeFloorDiv),
        Prim::TruncToWhole => Some(Prim::WholeTruncDiv),
        _ => None,
    }
}
