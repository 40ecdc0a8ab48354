//! From flags to a compiled pattern.

use std::ffi::OsString;

use pegma::{Builder, Dialect, Limits, Pattern};

use crate::args::{Color, GrammarArgs};
use crate::report::Failure;

impl GrammarArgs {
    pub fn dialect(&self) -> Option<Dialect> {
        self.pcre.then_some(Dialect::Pcre).or(self.regex.then_some(Dialect::Regex)).or(self.dialect)
    }

    /// A builder with the flags that hold for every pattern of a command. Also applies `--color`.
    pub fn shared_builder(&self) -> Builder {
        match self.color {
            Color::Auto => {}
            Color::Always => anstream::ColorChoice::Always.write_global(),
            Color::Never => anstream::ColorChoice::Never.write_global(),
        }
        let machine = &self.machine;
        let mut limits = Limits::default();
        limits = machine.max_stack.map_or(limits, |bytes| limits.stack(bytes));
        limits = machine.max_memo.map_or(limits, |bytes| limits.memo(bytes));
        limits = machine.max_results.map_or(limits, |bytes| limits.results(bytes));
        limits = machine.max_steps.map_or(limits, |steps| limits.steps(steps as u64));
        let builder =
            Pattern::builder().bytes(self.bytes).engine(machine.engine).memo(machine.memo);
        let builder = builder.limits(limits).optimize(!machine.no_optimize);
        let builder =
            machine.skip_pass.iter().fold(builder, |builder, pass| builder.skip_pass(pass));
        builder.loader(|path| std::fs::read(path))
    }

    /// A builder for the main pattern.
    pub fn builder(&self) -> Builder {
        let builder = self.shared_builder().collapse(self.collapse);
        let builder = self.start.iter().fold(builder, Builder::start);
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

    /// The pattern, and the operands after it.
    pub fn compile(&mut self) -> Result<(Pattern, Vec<OsString>), Failure> {
        let compiled = match &self.file[..] {
            paths @ [_, ..] => self.builder().compile_files(paths).map_err(|error| (error, None)),
            [] => {
                let text = self.take("PATTERN")?;
                let advice = || {
                    std::path::Path::new(&text)
                        .is_file()
                        .then(|| format!("to read the grammar from that file, write -f {text}"))
                };
                self.builder().compile(&text).map_err(|error| (error, advice()))
            }
        };
        let pattern = compiled.map_err(|(error, advice)| Failure::Grammar(error, advice))?;
        Ok((pattern, std::mem::take(&mut self.operands)))
    }

    /// The pattern, for a command that reads no input.
    pub fn compile_alone(&mut self) -> Result<Pattern, Failure> {
        let (pattern, rest) = self.compile()?;
        rest.first().map_or(Ok(pattern), |extra| {
            Err(Failure::message(format!("unexpected argument `{}`; see --help", extra.display())))
        })
    }
}
