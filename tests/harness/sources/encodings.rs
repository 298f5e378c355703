//! Files as people save them.

use std::fs;

use crate::desk::{Desk, EXTENSIONS, QUARTET};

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
fn lines_that_end_in_cr_alone_work_or_get_a_warning() {
    let desk = Desk::with(&[
        ("old.noug", "# a comment\rprint(1)\r"),
        ("old.dauw", "-- a comment\recho 1\r"),
        ("old.nut", "// a comment\rprint(1)\r"),
        ("old.jsr", "// a comment\rprint(1)\r"),
    ]);
    assert_eq!(desk.shell("$QUARTET run -O0 old.noug; $QUARTET run -O0 old.dauw"), "1\n1\n");
    let warned = desk.quartet("check --message-format short old.nut old.jsr");
    assert_eq!((warned.status, warned.err.matches(":1:13: warning: a CR alone ends no line").count()), (0, 2));
}

#[test]
fn an_encoding_that_is_not_accepted_is_named() {
    let files: [(&[u8], _); 4] = [
        (b"\xFF\xFE\0\0a\0\0\0", "marked as UTF-32"),
        (b"\0\0\xFE\xFF\0\0\0a", "marked as UTF-32"),
        (b"a\0b\0", "UTF-16 without a byte-order mark"),
        (b"\xFF\xFEa\0\0\xD8b\0", "UTF-16, but is damaged"),
    ];
    let desk = Desk::with(&[]);
    for (bytes, words) in files {
        fs::write(desk.path("saved"), bytes).unwrap();
        for extension in EXTENSIONS {
            desk.quartet(&format!("check --lang {extension} saved")).assert_failure(1, words);
        }
    }
}
