//! Runs the passes on the programs in `tests/ir`.

use std::path::Path;

use quartet_generic::prepare;
use quartet_ir::parse::parse;
use quartet_ir::verify;
use quartet_opt::{Options, optimise};

#[test]
fn each_program_becomes_what_is_recorded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/ir");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let inputs: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "ir")).collect();
    assert!(!inputs.is_empty());
    for path in inputs {
        let text = std::fs::read_to_string(&path).unwrap();
        let (heading, text) = text.split_once('\n').unwrap();
        let mut program = parse(text);
        verify(&program).unwrap();
        prepare(&mut program);
        if heading.starts_with("# optimise:") {
            optimise(&mut program, Options::default());
        }
        verify(&program).unwrap();
        let printed = program.to_string();
        assert_eq!(parse(&printed).to_string(), printed, "what is printed reads back the same");
        expect_test::expect_file![path.with_extension("out")].assert_eq(printed.trim_start());
    }
}

#[test]
fn the_verifier_refuses_a_use_that_its_definition_may_not_reach() {
    let text = "function f0 \"main\"\nb0(v0, v1):\nbranch v1, b1, b2\nb1:\nv2 = Copy(1)\njump b2\nb2:\nreturn v2";
    assert!(verify(&parse(text)).unwrap_err().contains("v2 is used where it may not be defined"));
}

#[test]
fn the_verifier_refuses_fast_code_that_trusts_a_tag() {
    let generic = "function f0 \"main\"\nb0(v0, v1):\nreturn null\n";
    let fast = "fast0 of f0\nb0(v0, v1):\nv2: Float = FloatNegate(v1)\nreturn v2";
    assert!(verify(&parse(&[generic, fast].concat())).unwrap_err().contains("not Float"));
}
