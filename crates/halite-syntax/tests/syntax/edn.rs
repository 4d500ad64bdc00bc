//! The EDN reader on its own, and the bytes of saved files.

use halite_syntax::edn::{FormKind, Reader};
use halite_syntax::{Bump, Format, ParseLimits, decode_text};

use crate::{SOURCE, check, describe};

#[test]
fn forms_are_read_one_at_a_time() {
    let (arena, text) = (Bump::new(), "\u{feff}{:a 1} ; note\n #_ #_ x y [2 3], #inst \"z\"");
    let mut reader = Reader::new(SOURCE, text, 8);
    let forms = std::iter::from_fn(|| reader.next_form(&arena).unwrap());
    let texts: Vec<_> = forms.map(|form| &text[form.span.range()]).collect();
    assert_eq!(texts, ["{:a 1}", "[2 3]", "#inst \"z\""]);
}

#[test]
fn atoms_keep_their_digits() {
    check(
        r#"
        -9223372036854775808 ~> Integer(-9223372036854775808)
        9223372036854775808  ~> Number("9223372036854775808")
        1.50M                ~> Number("1.50M")
        1e3                  ~> Number("1e3")
        #d "1.5"             ~> Decimal("1.5")
        "a\u00e9"            ~> String("aé")
        \)                   ~> Character(")")
        -a                   ~> Symbol("-a")
        09                   ~> h-err/syntax-error at [09]..
        1a                   ~> h-err/syntax-error at [1a]..
        {:a}                 ~> h-err/syntax-error at [:a]: the map ends with a key that has no value
        [#_]                 ~> h-err/syntax-error at []]: expected a form for `#_`, found `]`
        [[[1]]]              ~> h-err/limit-exceeded..
    "#,
        |text| match Reader::new(SOURCE, text, 2).next_form(&Bump::new()) {
            Ok(form) => format!("{:?}", form.unwrap().kind),
            Err(error) => describe(text, &error.diagnostic),
        },
    );
}

#[test]
fn a_namespaced_map_qualifies_its_keys() {
    let arena = Bump::new();
    let form =
        Reader::new(SOURCE, "#:a{:b 1 :c/d 2 :_/e 3}", 8).next_form(&arena).unwrap().unwrap();
    let FormKind::Map(entries) = form.kind else { panic!("not a map") };
    let keys: Vec<_> = entries.iter().map(|[key, _]| format!("{:?}", key.kind)).collect();
    assert_eq!(keys, [r#"Keyword("a/b")"#, r#"Keyword("c/d")"#, r#"Keyword("e")"#]);
}

#[test]
fn every_prefix_of_a_form_is_truncated() {
    let text = r#"{:a ["b\"\u00e9" #d "1.5" #{\c} #_ x '(y) #:n {:k -1}]}"#;
    for end in 1..text.len() {
        let arena = Bump::new();
        let error = Reader::new(SOURCE, &text[..end], 8).next_form(&arena).unwrap_err();
        assert!(error.is_truncated, "{}", &text[..end]);
    }
    assert!(!Reader::new(SOURCE, "[1}", 8).next_form(&Bump::new()).unwrap_err().is_truncated);
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "{\"é😀\"}";
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let files: [Vec<u8>; 6] = [
        text.into(),
        format!("\u{feff}{text}").into(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
    ];
    for bytes in &files {
        assert_eq!(decode_text(SOURCE, bytes, &ParseLimits::default()), (text.into(), None));
    }
}

#[test]
fn bytes_that_are_not_text_are_located() {
    let files: [(&[u8], _, _); 4] = [
        (b"caf\xe9 ", 3, "byte 0xE9 is not UTF-8"),
        (b"caf\xc3", 3, "the file ends inside a UTF-8 character"),
        (b"\xff\xfea\0\0\xd8b\0", 1, "the UTF-16 text has a lone surrogate"),
        (b"\xff\xfea\0b", 1, "the file ends inside a UTF-16 character"),
    ];
    for (bytes, offset, message) in files {
        let (text, Some(error)) = decode_text(SOURCE, bytes, &ParseLimits::default()) else {
            panic!("{message}")
        };
        assert_eq!(
            (error.span.start, &text[error.span.range()], &*error.message),
            (offset, "\u{fffd}", message)
        );
    }
}

#[test]
fn the_format_follows_the_extension_and_then_the_content() {
    assert_eq!(Format::detect(Some("a.EDN".as_ref()), "{\"a/B\" {}}"), Format::Edn);
    check(
        r#"
        { "a/B": {}} ~> Json
        {}           ~> Json
        { :a/B {}}   ~> Edn
        ; specs      ~> Edn
        #:a{:B {}}   ~> Edn
        // specs     ~> Jadeite
        spec a/B {}  ~> Jadeite
    "#,
        |text| format!("{:?}", Format::detect(Some("specs.txt".as_ref()), text)),
    );
}
