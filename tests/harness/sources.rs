//! What the compiler makes of source as people write and save it: its diagnostics, encodings and limits.

mod desk;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use desk::{Desk, QUARTET};

const EXTENSIONS: [&str; 4] = ["noug", "nut", "jsr", "dauw"];

/// By extension: a main file and the module `lib`, which print "café 3". They use what is sensitive to line ends.
const PROGRAMS: [(&str, &str, &str); 4] = [
    (
        "noug",
        "#@meta legacyAbs\nimport lib\n## NOUGAROIGNORE\n(\n## NOUGAROIGNORE\nprint(lib.word + \\\n  \" \" + str(|-3|))\n",
        "var word = \"café\" # a comment\nexport word\n",
    ),
    (
        "nut",
        "dofile(\"lib.NUT\") // a comment\nlocal n = 2\n++n\nprint(word + \" \" + n + \"\\n\")\n",
        "word <- \"café\"\n",
    ),
    ("jsr", "import lib // a comment\nvar n = 1 \\\n  + 2\nprint(lib.word, n)\n", "var word = \"café\"\n"),
    ("dauw", "def n() = -- a comment\n  let m = 1\n  m + 2\necho \"café $(n())\"\n", ""),
];

/// `UPDATE_EXPECT=1` records them anew.
#[test]
fn each_program_gets_the_diagnostics_that_are_recorded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/diagnostics");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let is_source = |path: &Path| path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own == *known));
    let sources: Vec<_> = paths.filter(|path| is_source(path)).collect();
    assert!(!sources.is_empty());
    for path in sources {
        let checked = Command::new(QUARTET).current_dir(&folder).arg("check").arg(path.file_name().unwrap()).output();
        let checked = checked.unwrap();
        let shown = format!("{}{}\n", String::from_utf8(checked.stderr).unwrap(), checked.status);
        expect_test::expect_file![path.with_added_extension("txt")].assert_eq(&shown);
    }
}

#[track_caller]
fn assert_programs_run_when_saved(save: fn(&str) -> Vec<u8>) {
    for (extension, main, module) in PROGRAMS {
        let (desk, extension) = (Desk::with(&[]), extension.to_uppercase());
        let folder = "Zoë's \"new\" $HOME; `work`";
        let path = format!("{folder}/my $(file).{extension}");
        fs::create_dir(desk.path(folder)).unwrap();
        fs::write(desk.path(&path), save(main)).unwrap();
        fs::write(desk.path(&format!("{folder}/lib.{extension}")), save(module)).unwrap();
        let ran = desk.run(QUARTET, &["run", "-O0", &path], "");
        assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "café 3\n", ""), "{extension}");
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn a_mark_crlf_and_no_final_newline_change_nothing() {
    assert_programs_run_when_saved(|text| format!("\u{FEFF}{}", text.trim_end().replace('\n', "\r\n")).into());
}

#[test]
fn little_endian_utf16_and_a_hash_bang_line_change_nothing() {
    assert_programs_run_when_saved(|text| utf16(&format!("#!/usr/bin/env -S quartet run\r\n{text}"), u16::to_le_bytes));
}

#[test]
fn big_endian_utf16_blank_lines_and_trailing_blanks_change_nothing() {
    assert_programs_run_when_saved(|text| {
        let padded =
            text.lines().map(|line| format!("{line} \t \n{}", if line.ends_with('\\') { "" } else { " \t\n" }));
        utf16(&format!("\n  \n{}", padded.collect::<String>()), u16::to_be_bytes)
    });
}

#[test]
fn the_byte_languages_keep_every_byte_of_a_string() {
    let programs: [(_, &[u8]); 2] = [
        ("bytes.nut", b"// d\xE9j\xE0\r\nforeach (byte in @\"\xE9\r\n\") print((byte & 255) + \"\\n\")"),
        ("bytes.jsr", b"// d\xE9j\xE0\r\nfor var c in \"\xE9\r\n\" print(std.char(c) & 255) end"),
    ];
    for (name, text) in programs {
        let desk = Desk::with(&[]);
        fs::write(desk.path(name), text).unwrap();
        let ran = desk.quartet(&format!("run -O0 {name}"));
        assert_eq!((&*ran.out, &*ran.err), ("233\n13\n10\n", ""));
    }
}

#[test]
fn columns_count_characters() {
    for extension in EXTENSIONS {
        let checked = Desk::with(&[])
            .pipe("print(\t\"日本é\" +\t)", &format!("check --message-format short --lang {extension} -"));
        checked.assert_failure(1, "<stdin>:1:16: error");
    }
}

#[test]
fn source_beyond_a_limit_gets_one_short_refusal() {
    let too_deep = "nested more than 1000 levels deep";
    let chains = format!("{}1{}", "(".repeat(6), format!("{})", "+1".repeat(19_000)).repeat(6));
    let sources = [
        ("(".repeat(200_000), too_deep),
        ("[\n".repeat(3000) + &"]\n".repeat(3000), too_deep),
        ("- ".repeat(3000) + "a", too_deep),
        (format!("1{}", " + 1".repeat(20_001)), "more than 20000 links"),
        (format!("a{}", ".a".repeat(20_001)), "more than 20000 links"),
        (chains, "more than 100000 operators"),
    ];
    for (extension, (source, words)) in
        EXTENSIONS.iter().flat_map(|one| sources.iter().map(move |source| (one, source)))
    {
        let checked = Desk::with(&[]).pipe(&format!("print({source})"), &format!("check --lang {extension} -"));
        checked.assert_failure(1, words);
        assert!(checked.err.len() < 400 && checked.err.matches("error").count() == 1, "{}", checked.err);
    }
}

#[test]
fn a_crash_asks_for_a_report() {
    for signal in ["SEGV", "ABRT"] {
        let mut command = Command::new(QUARTET);
        command.args(["check", "--lang", "dauw", "-"]).stdin(Stdio::piped()).stderr(Stdio::piped());
        let mut compiler = command.spawn().unwrap();
        // This is more than a pipe holds, so the compiler is reading by the time that it is all written.
        let mut input = compiler.stdin.take().unwrap();
        input.write_all(&vec![b'\n'; 2 << 20]).unwrap();
        Desk::with(&[]).shell(&format!("kill -{signal} {}", compiler.id()));
        let ended = compiler.wait_with_output().unwrap();
        let said = String::from_utf8(ended.stderr).unwrap();
        assert_eq!(ended.status.code(), Some(1));
        assert!(said.contains("a fault in quartet itself") && said.contains("please report this"), "{said}");
    }
}
