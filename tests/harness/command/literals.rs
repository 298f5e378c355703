//! A large literal of constants becomes data, and means what it would as code.

use fastrand::Rng;

use crate::desk::Desk;

/// Each program prints the list that `make` gives, changes it, and prints a second one.
const PROGRAMS: [(&str, &str); 4] = [
    (
        "nut",
        "function show(it) {
            if (typeof it != \"table\" && typeof it != \"array\") return print(typeof it + it + \" \")
            print(typeof it); foreach (key, part in it) { show(key); show(part) }
            print(\"end\"); it.clear()
        }
        function same(it) { return it }
        function make() { return [ITEMS] }
        show(make()); show(make())",
    ),
    (
        "jsr",
        "fun same(it) return it end\nfun make() return [ITEMS] end\n\
        var first = make()\nprint(first)\nfirst[0].add(1)\nprint(make())",
    ),
    (
        "noug",
        "def same(it) -> it\ndef make() -> [ITEMS]\nvar first = make()\nprint(first)\nappend(first(0), 1)\nprint(make())",
    ),
    ("dauw", "def same(it) = it\ndef make() = [ITEMS]\nlet first = make()\necho first\nfirst[0][0] = 1\necho make()"),
];

fn literal(random: &mut Rng, extension: &str, depth: usize) -> String {
    let (null, truth) = match extension {
        "noug" => ("None", "True"),
        "dauw" => ("nothing", "true"),
        _ => ("null", "true"),
    };
    let kind = if depth == 0 { random.usize(..5) } else { random.usize(3..9) };
    let count = if kind < 5 { 0 } else { random.usize(..4) };
    let parts: Vec<_> = (0..count).map(|_| literal(random, extension, depth - 1)).collect();
    let entry = |(index, part)| match (extension, if depth == 1 { index } else { random.usize(..2) * 4 + index }) {
        ("nut", 2) => format!("[2.5] = {part}"),
        ("nut", key) => format!("k{key} = {part}"),
        ("jsr", key) => format!("\"k{key}\": {part}"),
        (_, key) => format!("k{key}: {part}"),
    };
    match (kind, extension) {
        (0, _) => null.into(),
        (1, _) => truth.into(),
        (2, _) => format!("-{}.5", random.u8(..)),
        (3, _) => random.i64(-1 << 40..1 << 40).to_string(),
        (4, _) => format!("\"text {}\"", random.u8(..)),
        (5, "jsr") if count > 1 => format!("({})", parts.join(", ")),
        (5 | 6, _) | (_, "noug") => format!("[{}]", parts.join(", ")),
        _ => format!("{{{}}}", parts.iter().enumerate().map(entry).collect::<Vec<_>>().join(", ")),
    }
}

#[test]
fn data_gives_the_same_fresh_objects_as_code() {
    for (extension, program) in PROGRAMS {
        let mut random = Rng::with_seed(1);
        let mut items: Vec<_> = (0..1500).map(|_| literal(&mut random, extension, 2)).collect();
        items[0] = "[0]".into();
        let outcome = |calls_every: usize| {
            let item = |(item, number): (&String, usize)| {
                if number.is_multiple_of(calls_every) { format!("same({item})") } else { item.clone() }
            };
            let text = program.replace("ITEMS", &items.iter().zip(1..).map(item).collect::<Vec<_>>().join(", "));
            let desk = Desk::with(&[("main", &text)]);
            let ir = desk.quartet(&format!("build -O0 --lang {extension} main --emit ir -o -")).out;
            (ir.contains("column_value"), desk.shell(&format!("$QUARTET run -O0 --lang {extension} main")))
        };
        // Calls that come often enough leave no run of constants that is worth making data of.
        let [(is_data, from_data), (is_also_data, from_code)] = [1490, 10].map(outcome);
        assert!(is_data && !is_also_data, "{extension}");
        assert!(from_data.len() > 10_000 && from_data == from_code, "{extension}");
    }
}

#[test]
fn code_does_not_grow_with_the_data_and_inference_sees_into_it() {
    let code = |count: usize| {
        let records: String = (0..count).map(|index| format!("{{id = {index}, sizes = [{index}.5, 1.5]}},")).collect();
        let text = format!("local sum = 0.0; foreach (it in [{records}]) sum += it.sizes[0] * it.id; print(sum)");
        Desk::with(&[("main.nut", &text)]).shell("$QUARTET build main.nut --emit ir -o -")
    };
    let (few, many) = (code(200), code(2000));
    assert_eq!(few.lines().count(), many.lines().count());
    assert!(many.contains("FloatMul") && !many.contains("IntMul"));
}

#[test]
fn the_loop_over_records_of_many_shapes_stays_generic() {
    let records: String = (0..1000).map(|index| format!("{{id = {index}, k{} = {index}}},", index % 50)).collect();
    let desk = Desk::with(&[("main.nut", &format!("print([{records}][999].k49)"))]);
    let ir = desk.shell("$QUARTET build main.nut --emit ir -o -");
    assert!(ir.contains("column_value") && !ir.contains("NewObject"));
    assert_eq!(desk.shell("$QUARTET run main.nut"), "999");
}
