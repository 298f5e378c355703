//! The ways to install the compiler. They package the debug build, which is at hand.

use crate::desk::{Desk, HELLO};

#[test]
#[ignore = "make test-packages"]
fn the_tarball_and_the_debian_package_hold_a_working_compiler() {
    let desk = Desk::with(&[HELLO]);
    desk.shell(r#""$SOURCE/scripts/dist" "$QUARTET" "$OUT/NOTICES" dist"#);
    desk.shell(
        "mkdir prefix; tar -xf dist/*.tar.gz -C prefix --strip-components 1; dpkg-deb --extract dist/*.deb root",
    );
    for prefix in ["prefix", "root/usr"] {
        assert_eq!(desk.shell(&format!("{prefix}/bin/quartet run hello.noug")), "hello\n");
        let ready = |compiler: &str| desk.shell(&format!("{compiler} targets | grep ready"));
        assert_eq!(ready(&format!("{prefix}/bin/quartet")), ready("$QUARTET"));
        desk.shell(&format!(
            "cd {prefix}/share
            zgrep -q dep man/man1/quartet-build.1*
            grep -q dep-file bash-completion/completions/quartet
            grep -q quartet_register ../include/quartet.h
            grep -q '= num-bigint' doc/quartet/NOTICES"
        ));
    }
    let needs = desk.shell("dpkg-deb --field dist/*.deb Depends");
    assert!(["libllvm22", "libc6 ", " gcc", "libc6-dev"].iter().all(|name| needs.contains(name)), "{needs}");
}

/// It installs what is committed.
#[test]
#[ignore = "make test-packages"]
fn cargo_installs_a_compiler_that_needs_no_checkout() {
    let desk = Desk::with(&[HELLO]);
    // Its own Cargo home, so that Cargo's copy of the checkout can be removed too.
    desk.shell(
        r#"git clone --quiet "$SOURCE" checkout
        mkdir home
        for shared in "${CARGO_HOME:-$HOME/.cargo}"/registry "${CARGO_HOME:-$HOME/.cargo}"/config*; do
            [ ! -e "$shared" ] || ln -s "$shared" home
        done
        CARGO_HOME=$PWD/home cargo install --locked --debug --git "file://$PWD/checkout" --root prefix quartet
        rm -rf checkout home"#,
    );
    assert_eq!(desk.shell("prefix/bin/quartet run hello.noug"), "hello\n");
}
