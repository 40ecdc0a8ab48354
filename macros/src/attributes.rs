//! What the attributes of a derive say.

use syn::meta::ParseNestedMeta;
use syn::{DeriveInput, Error, Ident, LitStr, Result};

pub(crate) struct Attributes {
    /// A path, or the text.
    pub(crate) grammar: LitStr,
    pub(crate) is_inline: bool,
    pub(crate) options: Options,
}

/// Those of `#[pegma(…)]`.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) start: Option<String>,
    /// The name of the module of views.
    pub(crate) nodes: Option<Ident>,
    pub(crate) collapses: bool,
    pub(crate) ignores_actions: bool,
    pub(crate) keeps_trivia: bool,
}

impl Attributes {
    pub(crate) fn of(input: &DeriveInput) -> Result<Self> {
        let (mut grammar, mut options) = (None, Options::default());
        for attribute in &input.attrs {
            let is_inline = attribute.path().is_ident("grammar_inline");
            if is_inline || attribute.path().is_ident("grammar") {
                let value = &attribute.meta.require_name_value()?.value;
                if grammar.replace((syn::parse2(quote::quote!(#value))?, is_inline)).is_some() {
                    let message = "a type has one grammar; bring in others with `%import`";
                    return Err(Error::new_spanned(attribute, message));
                }
            } else if attribute.path().is_ident("pegma") {
                attribute.parse_nested_meta(|option| options.read(&option))?;
            }
        }
        let missing =
            "name the grammar, with `#[grammar = \"lang.peg\"]` or `#[grammar_inline = \"…\"]`";
        let (grammar, is_inline) =
            grammar.ok_or_else(|| Error::new(input.ident.span(), missing))?;
        Ok(Self { grammar, is_inline, options })
    }
}

impl Options {
    fn read(&mut self, option: &ParseNestedMeta<'_>) -> Result<()> {
        let text = || option.value()?.parse::<LitStr>();
        match option.path.get_ident().map(Ident::to_string).as_deref() {
            Some("start") => self.start = Some(text()?.value()),
            Some("nodes") => self.nodes = Some(text()?.parse()?),
            Some("collapse") => self.collapses = true,
            Some("ignore_actions") => self.ignores_actions = true,
            Some("trivia") => self.keeps_trivia = true,
            _ => {
                return Err(option.error(
                    "the options are `start = \"Rule\"`, `nodes = \"module\"`, `collapse`, `ignore_actions` and `trivia`",
                ));
            }
        }
        Ok(())
    }
}
