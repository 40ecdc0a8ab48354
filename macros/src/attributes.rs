//! What the attributes of a derive say.

use syn::{DeriveInput, Error, LitStr, Result};

pub(crate) struct Attributes {
    /// A path, or the text.
    pub(crate) grammar: LitStr,
    pub(crate) is_inline: bool,
    pub(crate) start: Option<String>,
    pub(crate) collapses: bool,
    pub(crate) ignores_actions: bool,
}

impl Attributes {
    pub(crate) fn of(input: &DeriveInput) -> Result<Self> {
        let (mut grammar, mut start, mut collapses, mut ignores_actions) =
            (None, None, false, false);
        for attribute in &input.attrs {
            let is_inline = attribute.path().is_ident("grammar_inline");
            if is_inline || attribute.path().is_ident("grammar") {
                let value = &attribute.meta.require_name_value()?.value;
                if grammar.replace((syn::parse2(quote::quote!(#value))?, is_inline)).is_some() {
                    let message = "a type has one grammar; bring in others with `%import`";
                    return Err(Error::new_spanned(attribute, message));
                }
            } else if attribute.path().is_ident("pegma") {
                attribute.parse_nested_meta(|option| {
                    if option.path.is_ident("start") {
                        start = Some(option.value()?.parse::<LitStr>()?.value());
                    } else if option.path.is_ident("collapse") {
                        collapses = true;
                    } else if option.path.is_ident("ignore_actions") {
                        ignores_actions = true;
                    } else {
                        return Err(option.error(
                            "the options are `start = \"Rule\"`, `collapse` and `ignore_actions`",
                        ));
                    }
                    Ok(())
                })?;
            }
        }
        let missing =
            "name the grammar, with `#[grammar = \"lang.peg\"]` or `#[grammar_inline = \"…\"]`";
        let (grammar, is_inline) =
            grammar.ok_or_else(|| Error::new(input.ident.span(), missing))?;
        Ok(Self { grammar, is_inline, start, collapses, ignores_actions })
    }
}
