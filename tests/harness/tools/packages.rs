//! The ways to install the compiler.

use crate::desk::{Desk, HELLO};

/// The compiler under `prefix` works, has every target that the built one has, and comes with its other files.
fn check_installed(desk: &Desk, prefix: &str) {
    assert_eq!(desk.shell(&format!("'{prefix}/bin/quartet' run hello.noug")), "hello\n");
    let ready = |compiler: &str| desk.shell(&format!(r#""{compiler}" targets | grep ready"#));
    assert_eq!(ready(&format!("{prefix}/bin/quartet")), ready("$OUT/release/quartet"));
    desk.shell(&format!(
        "cd '{prefix}/share'
        zgrep -q dep man/man1/quartet-build.1*
        grep -q dep-file bash-completion/completions/quartet
        grep -q quartet_register ../include/quartet.h
        grep -q '= num-bigint' doc/quartet/NOTICES"
    ));
}

#[test]
#[ignore = "make test-packages"]
fn make_install_honours_prefix_and_destdir() {
    let desk = Desk::with(&[HELLO]);
    desk.shell(r#"make -C "$SOURCE" install PREFIX=/opt/quartet DESTDIR="$PWD/the stage""#);
    check_installed(&desk, "the stage/opt/quartet");
}

#[test]
#[ignore = "make test-packages"]
fn the_tarball_and_the_debian_package_hold_a_working_compiler() {
    let desk = Desk::with(&[HELLO]);
    desk.shell(r#""$SOURCE/scripts/dist" "$OUT/release/quartet" "$OUT/NOTICES" dist"#);
    desk.shell(
        "mkdir prefix; tar -xf dist/*.tar.gz -C prefix --strip-components 1; dpkg-deb --extract dist/*.deb root",
    );
    check_installed(&desk, "prefix");
    check_installed(&desk, "root/usr");
    let needs = desk.shell("dpkg-deb --field dist/*.deb Depends");
    assert!(["libllvm22", "libc6 ", " gcc", "libc6-dev"].iter().all(|name| needs.contains(name)), "{needs}");
}

/// It installs what is committed.
#[test]
#[ignore = "make test-packages"]
fn cargo_installs_a_compiler_that_needs_no_checkout() {
    let desk = Desk::with(&[HELLO]);
    // A copy of the build folder spares compiling the crates again. Cargo's own copy of the checkout is removed too.
    desk.shell(
        r#"name=quartet-under-test
        git clone --quiet "$SOURCE" $name
        mkdir -p target/debug
        for part in .fingerprint build deps runtime; do cp -a --reflink=auto "$OUT/debug/$part" target/debug; done
        trap 'rm -rf $name target "${CARGO_HOME:-$HOME/.cargo}"/git/*/$name-*' EXIT
        cargo install --locked --debug --git "file://$PWD/$name" --target-dir target --root prefix quartet"#,
    );
    assert_eq!(desk.shell("prefix/bin/quartet run hello.noug"), "hello\n");
}
