use halite::{Emit, Format, Limits, SpecFile, Specs, Syntax};

use crate::SHOP;

#[test]
fn converted_specs_compile_to_the_same_program() {
    let (file, limits) = (SpecFile::new("shop.jadeite", SHOP), Limits::default());
    let tidy = SHOP.replace("}\nspec", "}\n\nspec");
    let ir = |file| Specs::builder().file(file).build().unwrap().inspect(Emit::Ir).unwrap();
    for format in [Format::Json, Format::Edn] {
        let converted = SpecFile::new("shop", file.convert(format, &limits).unwrap().text());
        assert_eq!(converted.format(), format);
        assert_eq!(converted.convert(Format::Jadeite, &limits).unwrap().text(), tidy);
        assert_eq!(converted.reformat(&limits).unwrap_err().id(), "x-err/invalid-spec");
        assert_eq!(ir(converted), ir(file.clone()));
    }
}

#[test]
fn text_that_does_not_parse_is_not_converted() {
    let (file, limits) = (SpecFile::new("bad.jadeite", "spec a/B { n }"), Limits::default());
    let expression = halite::convert_expression("1 +", Syntax::Jadeite, Syntax::Halite, &limits);
    let errors =
        [file.reformat(&limits).err(), file.convert(Format::Json, &limits).err(), expression.err()];
    let places = errors.map(|error| error.unwrap().location().unwrap().to_string());
    assert_eq!(places, ["bad.jadeite:1:12", "bad.jadeite:1:12", "expression:1:4"]);
}
