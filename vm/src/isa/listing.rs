//! The text form of a program.

use std::collections::BTreeMap;
use std::fmt;

use crate::Assembly;
use crate::isa::{HELD, Instr, Label, Look, Operand, Wrapping};

/// Bytes as a literal, for listings.
pub fn quoted(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c == '"' || !c.is_ascii() && c.escape_debug().len() == 1 {
                true => text.push(c),
                false => {
                    text.extend(c.to_string().bytes().flat_map(u8::escape_ascii).map(char::from))
                }
            }
        }
        text += &chunk.invalid().escape_ascii().to_string();
    }
    format!("'{text}'")
}

fn lowercase(operand: impl fmt::Debug) -> String {
    format!("{operand:?}").to_lowercase()
}

/// What the compiler calls a tag.
type TagText<'a> = &'a dyn Fn(u32) -> String;
type Names = BTreeMap<Label, String>;

impl Assembly {
    /// A name for each address that is jumped to.
    pub fn label_names(&self) -> BTreeMap<Label, String> {
        let mut names = Names::new();
        for &instr in &self.code {
            self.for_each_target(instr, |label| _ = names.insert(label, format!("L{}", label.0)));
        }
        names.extend(self.symbols.iter().map(|symbol| (symbol.address, symbol.name.clone())));
        names.insert(Label::FAIL, "fail".into());
        names
    }

    /// Each instruction as text, by address.
    pub fn lines(&self, tag_text: TagText<'_>) -> Vec<String> {
        let names = self.label_names();
        self.code.iter().map(|&instr| self.instr_text(instr, &names, tag_text)).collect()
    }

    fn operand_text(&self, operand: Operand, names: &Names) -> String {
        match operand {
            Operand::Byte(byte) => quoted(&[byte]),
            Operand::Number(number) => number.to_string(),
            Operand::Amount(amount) => amount.to_string(),
            Operand::Flag(flag) => flag.to_string(),
            Operand::Numeral(numeral) => lowercase(numeral),
            Operand::Binding(binding) => lowercase(binding),
            Operand::Portion(portion) => lowercase(portion),
            Operand::Text(text) => lowercase(text),
            Operand::Note(note) => lowercase(note),
            Operand::Look(Look::After(id)) => format!("after {}", self.sets[id.index()]),
            Operand::Look(Look::Boundary(id)) => {
                format!("boundary {}", self.classes[id.index()].brief())
            }
            Operand::Look(look) => lowercase(look),
            Operand::Wrapping(Wrapping::Record(tag)) => tag.to_string(),
            Operand::Wrapping(Wrapping::Stamp(id)) => format!("stamp {}", id.0),
            Operand::Label(label) => names[&label].clone(),
            Operand::Set(id) => self.sets[id.index()].to_string(),
            Operand::Literal(id) => quoted(&self.literals[id.index()]),
            Operand::Needle(id) => quoted(&self.needles[id.index()]),
            Operand::Class(id) => self.classes[id.index()].brief(),
            Operand::Host(id) => self.hosts[id.index()].name.clone(),
            Operand::Trie(id) => {
                self.tries[id.index()].iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
            }
            Operand::Table(id) => {
                let arms = self.tables[id.index()]
                    .iter()
                    .map(|(set, label)| format!("{set} {}", names[label]));
                arms.collect::<Vec<_>>().join(", ")
            }
        }
    }

    fn instr_text(&self, instr: Instr, names: &Names, tag_text: TagText<'_>) -> String {
        let spec = instr.spec();
        let mut fields = spec.operands.iter();
        let mut text = spec.mnemonic.to_string();
        instr.for_each_operand(|operand| match (fields.next(), operand) {
            (Some(&"or"), Operand::Label(Label::FAIL)) | (_, Operand::Flag(false)) => {}
            (Some(flag), Operand::Flag(true)) => text += &format!(" {flag}"),
            (Some(&"name"), Operand::Number(HELD)) => text += " held",
            (Some(&"tag"), Operand::Number(tag))
            | (_, Operand::Wrapping(Wrapping::Record(tag))) => {
                text += &format!(" {}", tag_text(tag))
            }
            (Some(&"or"), _) => text += &format!(" or {}", self.operand_text(operand, names)),
            _ => text += &format!(" {}", self.operand_text(operand, names)),
        });
        text
    }

    /// One instruction a line, with its address, under the labels that lead to it.
    pub fn listing(&self, tag_text: TagText<'_>) -> String {
        let names = self.label_names();
        let line = |(address, instr): (usize, String)| {
            let name = names.get(&Label::new(address)).filter(|_| address > 0);
            format!(
                "{}{address:6}  {instr}\n",
                name.map(|name| format!("{name}:\n")).unwrap_or_default()
            )
        };
        self.lines(tag_text).into_iter().enumerate().map(line).collect()
    }
}
