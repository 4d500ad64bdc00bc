//! The `#[halite(..)]` attributes.

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::{Attribute, Error, Ident, LitStr, Result};

/// What is written on a struct or an enum.
#[derive(Default)]
pub struct Container {
    pub spec: Option<String>,
    rename_all: Option<fn(&str) -> String>,
}

impl Container {
    pub fn parse(attributes: &[Attribute]) -> Result<Container> {
        let mut container = Container::default();
        for_each_setting(attributes, |setting| {
            if setting.path.is_ident("spec") {
                container.spec = Some(text(&setting)?.value());
            } else if setting.path.is_ident("rename_all") {
                container.rename_all = Some(convention(&text(&setting)?)?);
            } else {
                return Err(setting.error("expected `spec` or `rename_all`"));
            }
            Ok(())
        })?;
        Ok(container)
    }
}

/// What is written on a field or a variant.
#[derive(Default)]
pub struct Member {
    pub rename: Option<String>,
    pub is_skipped: bool,
}

impl Member {
    pub fn parse(attributes: &[Attribute]) -> Result<Member> {
        let mut member = Member::default();
        for_each_setting(attributes, |setting| {
            if setting.path.is_ident("rename") {
                member.rename = Some(text(&setting)?.value());
            } else if setting.path.is_ident("skip") {
                member.is_skipped = true;
            } else {
                return Err(setting.error("expected `rename` or `skip`"));
            }
            Ok(())
        })?;
        Ok(member)
    }

    /// The name that the spec knows it by.
    pub fn name(self, ident: &Ident, container: &Container) -> String {
        let convert = container.rename_all.unwrap_or(str::to_owned);
        self.rename.unwrap_or_else(|| convert(&ident.unraw().to_string()))
    }
}

fn for_each_setting(
    attributes: &[Attribute],
    mut take: impl FnMut(ParseNestedMeta<'_>) -> Result<()>,
) -> Result<()> {
    let mut ours = attributes.iter().filter(|attribute| attribute.path().is_ident("halite"));
    ours.try_for_each(|attribute| attribute.parse_nested_meta(&mut take))
}

fn text(setting: &ParseNestedMeta<'_>) -> Result<LitStr> {
    setting.value()?.parse()
}

fn convention(name: &LitStr) -> Result<fn(&str) -> String> {
    Ok(match name.value().as_str() {
        "camelCase" => str::to_lower_camel_case,
        "kebab-case" => str::to_kebab_case,
        "snake_case" => str::to_snake_case,
        "lowercase" => str::to_lowercase,
        "UPPERCASE" => str::to_uppercase,
        _ => {
            let message =
                "expected `camelCase`, `kebab-case`, `snake_case`, `lowercase` or `UPPERCASE`";
            return Err(Error::new(name.span(), message));
        }
    })
}
