//! From flags to a compiled pattern.

use std::ffi::OsString;
use std::path::Path;

use pegma::binding::Disk;
use pegma::{Builder, Dialect, Language, Limits, Pattern};

use crate::args::{Color, GrammarArgs};
use crate::polyglot::Polyglot;
use crate::report::Failure;

/// Those of a list such as `A, B,`, which has been split at its commas.
fn names(list: &[String]) -> impl Iterator<Item = &str> {
    list.iter().map(|name| name.trim()).filter(|name| !name.is_empty())
}

impl GrammarArgs {
    pub fn dialect(&self) -> Option<Dialect> {
        self.pcre.then_some(Dialect::Pcre).or(self.regex.then_some(Dialect::Regex)).or(self.dialect)
    }

    pub fn limits(&self) -> Limits {
        let (machine, mut limits) = (&self.machine, Limits::default());
        limits = machine.max_stack.map_or(limits, |bytes| limits.stack(bytes));
        limits = machine.max_memo.map_or(limits, |bytes| limits.memo(bytes));
        limits = machine.max_results.map_or(limits, |bytes| limits.results(bytes));
        machine.max_steps.map_or(limits, |steps| limits.steps(steps as u64))
    }

    /// A builder with the flags that hold for every pattern of a command. Also applies `--color`.
    pub fn shared_builder(&self) -> Builder {
        match self.color {
            Color::Auto => {}
            Color::Always => anstream::ColorChoice::Always.write_global(),
            Color::Never => anstream::ColorChoice::Never.write_global(),
        }
        let machine = &self.machine;
        let builder =
            Pattern::builder().bytes(self.bytes).engine(machine.engine).memo(machine.memo);
        let builder = builder.limits(self.limits()).optimize(!machine.no_optimize);
        let builder =
            machine.skip_pass.iter().fold(builder, |builder, pass| builder.skip_pass(pass));
        // A pattern may be compiled for several languages, but a pipe can be read only once.
        let disk = Disk::default();
        self.lang.into_iter().fold(builder, Builder::language).loader(move |path| disk.read(path))
    }

    /// A builder for the main pattern.
    pub fn builder(&self) -> Builder {
        let builder =
            self.shared_builder().collapse(self.collapse).ignore_actions(self.ignore_actions);
        let builder = builder.assume_predicates(self.assumes_predicates);
        let builder = builder.trivia(self.trivia || self.needs_tokens);
        let builder = self.start.iter().fold(builder, Builder::start);
        let builder = if self.keep.is_empty() { builder } else { builder.keep(names(&self.keep)) };
        let builder = builder.hide(names(&self.hide)).leaf(names(&self.leaf));
        self.dialect().into_iter().fold(builder, Builder::dialect)
    }

    /// Removes the next operand, which the usage line calls `name`.
    pub fn take(&mut self, name: &str) -> Result<String, Failure> {
        if self.operands.is_empty() {
            return Err(Failure::message(format!("{name} is missing; see --help")));
        }
        self.operands
            .remove(0)
            .into_string()
            .map_err(|_| Failure::message(format!("{name} is not valid UTF-8")))
    }

    /// The pattern, and the operands after it. It has their language, if they have but one.
    pub fn compile(&mut self) -> Result<(Pattern, Vec<OsString>), Failure> {
        let files = self.operands.iter().skip(self.file.is_empty().into());
        let mut languages = files.map(Language::from_path);
        let common =
            languages.next().flatten().filter(|&first| languages.all(|other| other == Some(first)));
        self.lang = self.lang.or(common);
        let (polyglot, operands) = self.compile_polyglot()?;
        Ok((polyglot.general()?.clone(), operands))
    }

    /// The pattern for any language, and the operands after it.
    pub fn compile_polyglot(&mut self) -> Result<(Polyglot, Vec<OsString>), Failure> {
        let (builder, paths) = (self.builder(), self.file.clone());
        let polyglot = if paths.is_empty() {
            let text = self.take("PATTERN")?;
            let source = text.clone();
            let advice = || {
                Path::new(&text)
                    .is_file()
                    .then(|| format!("to read the grammar from that file, write -f {text}"))
            };
            Polyglot::new(builder, move |builder| builder.compile(&source))
                .map_err(|error| Failure::Grammar(error, advice()))
        } else {
            Polyglot::new(builder, move |builder| builder.compile_files(&paths))
                .map_err(|error| Failure::Grammar(error, None))
        };
        Ok((polyglot?, std::mem::take(&mut self.operands)))
    }

    /// The pattern, for a command that reads no input.
    pub fn compile_alone(&mut self) -> Result<Pattern, Failure> {
        let (pattern, rest) = self.compile()?;
        rest.first().map_or(Ok(pattern), |extra| {
            Err(Failure::message(format!("unexpected argument `{}`; see --help", extra.display())))
        })
    }
}
