//! The playground's engine: one JSON request in, one JSON answer out. `src/protocol.ts` has both shapes.

mod bytecode;
mod grammar;
mod matches;
mod text;
mod tree;

use std::cell::RefCell;

use pegma::workbench::{self, Checks};
use serde::{Deserialize, Serialize};

use grammar::{Compiler, Settings};
use text::{Diagnostic, Text};

#[derive(Deserialize)]
struct Request {
    #[serde(flatten)]
    settings: Settings,
    /// What the views show while `settings` have errors.
    fallback: Option<Settings>,
    task: Task,
    /// Whether a search that finds anything stands in for the parse.
    searches: bool,
    input: String,
    template: String,
    optimize: bool,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
enum Task {
    Lint,
    Tree,
    Matches,
    Diagram,
    Bytecode,
    Trace,
}

#[derive(Default, Serialize)]
struct Answer {
    /// Of the grammar.
    problems: Vec<Diagnostic>,
    limit: Option<String>,
    parse: Option<tree::Parse>,
    search: Option<matches::Search>,
    diagram: Option<String>,
    listing: Option<Vec<bytecode::Line>>,
    trace: Option<bytecode::Trace>,
}

fn answer(compiler: &mut Compiler, request: Request) -> Answer {
    let Request { settings, fallback, task, searches, input, template, optimize } = request;
    let (grammar, input) = (Text::new(&settings.grammar), Text::new(&input));
    let mut answer = Answer::default();
    let compiled = compiler.compile(&settings).or_else(|error| {
        answer.problems = grammar.problems(error.problems(), settings.start.trim());
        compiler.compile(&fallback.filter(|_| task != Task::Lint).ok_or(error)?)
    });
    let Ok(pattern) = &compiled else { return answer };
    match task {
        Task::Lint => {
            answer.problems = grammar.problems(&workbench::check(pattern, Checks::default()), "")
        }
        Task::Diagram => answer.diagram = Some(workbench::diagram(pattern)),
        Task::Bytecode | Task::Trace => {
            let code = bytecode::compile(pattern, optimize);
            answer.listing = Some(bytecode::listing(&code));
            answer.trace = (task == Task::Trace).then(|| bytecode::trace(&code, &input));
        }
        Task::Tree | Task::Matches => {}
    }
    let outcome = (|| {
        if task == Task::Matches || searches && task != Task::Lint {
            let search = matches::search(pattern, &input, &template)?;
            answer.search = Some(search).filter(|it| it.count > 0 || task == Task::Matches);
        }
        if answer.search.is_none() && task != Task::Lint {
            answer.parse = Some(tree::parse(pattern, &input, &settings)?);
        }
        Ok::<_, pegma::LimitError>(())
    })();
    Answer { limit: outcome.err().map(|limit| limit.message().worded(grammar::control)), ..answer }
}

thread_local! {
    /// A request, and then its answer.
    static MESSAGE: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static COMPILER: RefCell<Compiler> = RefCell::default();
}

// SAFETY, for each `no_mangle`: a WebAssembly module has no other symbols for these to clash with.

/// Makes the message `len` bytes long, and returns where it is.
#[unsafe(no_mangle)]
extern "C" fn pegma_message(len: usize) -> *mut u8 {
    MESSAGE.with_borrow_mut(|message| {
        message.resize(len, 0);
        message.as_mut_ptr()
    })
}

/// Replaces the request by its answer, and returns the length of that.
#[unsafe(no_mangle)]
extern "C" fn pegma_answer() -> usize {
    MESSAGE.with_borrow_mut(|message| {
        let request = serde_json::from_slice(message).expect("the page keeps to the protocol");
        let answer = COMPILER.with_borrow_mut(|compiler| answer(compiler, request));
        message.clear();
        serde_json::to_writer(&mut *message, &answer).expect("it is plain data");
        message.len()
    })
}
