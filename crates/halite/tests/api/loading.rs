use std::fs;

use halite::{Emit, Engine, Format, Limits, Lints, SpecFile, Specs, Type};

use crate::{ENGINES, SHOP, text};

fn names(specs: &Specs) -> Vec<&str> {
    specs.iter().map(|spec| spec.name()).collect()
}

#[test]
fn a_folder_gives_its_spec_files_at_any_depth_and_each_once() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    };
    write("b.jadeite", "spec x/B { a: x/A; }");
    write("a.json", r#"{"x/A": {}}"#);
    write("more/c.edn", "{:x/C {}}");
    write("notes.txt", "not a spec");
    write(".hidden/d.jadeite", "not a spec");
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), folder.path().join("more/loop")).unwrap();

    let builder = Specs::builder().path(folder.path()).path(folder.path().join("a.json"));
    let specs = builder.build().unwrap();
    assert_eq!(names(&specs), ["x/A", "x/B", "x/C"]);
    let formats: Vec<_> = specs.files().iter().map(SpecFile::format).collect();
    assert_eq!(formats, [Format::Json, Format::Jadeite, Format::Edn]);

    write("more/c.edn", "{:x/D {}}");
    assert_eq!(names(&builder.build().unwrap()), ["x/A", "x/B", "x/D"]);
}

#[test]
fn every_unreadable_path_is_reported() {
    let empty = tempfile::tempdir().unwrap();
    let error = Specs::builder().path(empty.path()).path("no/such.json").build().unwrap_err();
    let findings: Vec<_> = error.findings().collect();
    assert!(findings.iter().map(|it| it.id()).eq(["x-err/unreadable-file"; 2]));
    assert!(findings[0].to_string().contains("the folder has no"));
    assert!(findings[1].to_string().contains("no/such.json"));
}

#[test]
fn encodings_give_the_clean_files_result() {
    let clean = "spec a/B {\r\n  constraint c: \"é😀\" == x;\r\n}";
    let utf16 = |order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{clean}").encode_utf16().flat_map(order).collect()
    };
    let marked = format!("\u{feff}{clean}");
    let saved =
        [clean.into(), marked.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
    let read =
        saved.iter().map(|it| SpecFile::from_reader("f", &it[..], &Limits::default()).unwrap());
    for file in read.chain([SpecFile::new("f", marked)]) {
        let error = Specs::builder().file(file).build().unwrap_err();
        assert_eq!(error.location().unwrap().to_string(), "f:2:25");
    }
    let error = SpecFile::from_reader("f", &b"{}\n \xff"[..], &Limits::default()).unwrap_err();
    assert_eq!(error.location().unwrap().to_string(), "f:2:2");
}

#[test]
fn places_are_right_far_into_a_file_and_far_along_a_line() {
    for padding in 240..270 {
        let specs = format!(
            "{}spec a/B {{ constraint c \"{}\": x; }}",
            "\n".repeat(padding),
            "é".repeat(padding)
        );
        let error = text(&specs).build().unwrap_err();
        let location = error.location().unwrap();
        assert_eq!((location.line(), location.column()), (padding as u64 + 1, padding as u64 + 29));
    }
}

#[test]
fn one_load_reports_the_errors_and_warnings_of_every_file() {
    let error = text(r#"spec a/A { n: Integer; constraint lint: n != "1"; }"#)
        .text("b.jadeite", "spec a/B { n Integer; }")
        .text("c.json", r#"{"a/C": {"constraints": {"c": "\"\u0041\" + 1 > 0"}}}"#)
        .build()
        .unwrap_err();
    let found: Vec<_> = error
        .findings()
        .map(|it| (it.location().unwrap().file().unwrap(), it.id(), it.is_warning()))
        .collect();
    assert_eq!(
        found,
        [
            ("b.jadeite", "h-err/syntax-error", false),
            ("c.json", "h-err/no-matching-signature", false),
            ("specs.jadeite", "l-err/result-always-known", true),
        ]
    );
}

#[test]
fn lints_in_spec_files_follow_the_setting() {
    let linted = text(r#"spec a/A { n: Integer; constraint lint: n != "1"; }"#);
    assert_eq!(linted.build().unwrap().warnings().len(), 1);
    assert!(linted.clone().lints(Lints::Allow).build().unwrap().warnings().is_empty());
    let error = linted.lints(Lints::Deny).build().unwrap_err();
    assert_eq!((error.id(), error.is_warning()), ("l-err/result-always-known", false));
}

#[test]
fn an_unknown_spec_gets_a_suggestion() {
    let specs = text(SHOP).build().unwrap();
    for wrong in ["shop/Lien", "Line"] {
        let error = specs.validator(wrong).unwrap_err();
        assert_eq!(error.id(), "h-err/resource-spec-not-found");
        assert_eq!(error.help(), Some("did you mean `shop/Line`?"));
    }
}

#[test]
fn a_field_has_the_abstract_spec_that_it_was_declared_with() {
    let specs = text("abstract spec a/A {} spec a/B { all: Set<a/A>; }").build().unwrap();
    let field = specs.spec("a/B").unwrap().fields().next().unwrap();
    assert_eq!(field.ty(), Type::Set(Box::new(Type::Spec("a/A".into()))));
    let rule = specs.rule("all").input("a/B").compile::<halite::Value>().unwrap();
    assert_eq!(rule.result_type().to_json(), r#"["Set","Instance"]"#);
}

#[test]
fn specs_say_which_engine_they_use() {
    for &engine in ENGINES {
        let specs = text(SHOP).engine(engine).build().unwrap();
        assert_eq!(specs.engine(), engine);
        specs.compile_all().unwrap();
    }
}

#[test]
#[cfg(not(feature = "jit"))]
fn without_the_jit_the_interpreter_stands_in_and_nothing_is_compared() {
    let specs = text(SHOP).build().unwrap();
    assert_eq!(specs.engine(), Engine::Interp);
    assert_eq!(specs.inspect(Emit::Asm).unwrap_err().id(), "x-err/jit-unavailable");
    assert_eq!(text(SHOP).engine(Engine::Both).build().unwrap_err().id(), "x-err/jit-unavailable");
}

#[test]
#[cfg(feature = "jit")]
fn inspection_shows_each_stage_and_what_falls_back() {
    let specs = text("spec a/A { v: Vec<Integer>; constraint sorted: v.sort() == v; } spec a/B {}");
    let specs = specs.engine(Engine::Interp).build().unwrap();
    assert!(specs.inspect(Emit::Ir).unwrap().contains("sorted"));
    assert!(specs.inspect(Emit::Clif).unwrap().contains("block0"));
    assert!(specs.inspect(Emit::Asm).unwrap().contains("ret"));
    let fallbacks = specs.fallbacks().unwrap();
    let sort = fallbacks.iter().find(|it| it.to_string() == "Sort").unwrap();
    assert_eq!(sort.location().unwrap().text(), "v.sort()");
    assert!(fallbacks.iter().all(|it| it.spec().name() == "a/A"));
}
