//! The header that is shipped is the one that cbindgen makes from the source.

use std::{env, fs};

#[test]
fn the_header_is_current() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate();
    let mut made = Vec::new();
    bindings.unwrap().write(&mut made);
    if env::var_os("UPDATE_HEADER").is_some() {
        fs::write("include/halite.h", &made).unwrap();
    }
    let is_current = fs::read("include/halite.h").unwrap() == made;
    assert!(is_current, "run `UPDATE_HEADER=1 cargo test -p halite-capi`");
}
