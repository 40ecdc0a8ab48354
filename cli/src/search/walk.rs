//! Walks the directories, and shares their files out among threads.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use ignore::{DirEntry, WalkBuilder, WalkState};

use super::filters;
use super::output::{Output, Sink};
use crate::args::{Order, WalkArgs};
use crate::input::Source;
use crate::report::{self, Failure, Status};

pub struct Walk {
    /// An empty path is the current directory, which is then left out of the paths found.
    roots: Vec<Source>,
    /// `None` if no root is a directory.
    builder: Option<WalkBuilder>,
    has_found_file: AtomicBool,
    order: Order,
    is_reversed: bool,
    is_parallel: bool,
}

fn directory_of(root: &Source) -> Option<&Path> {
    root.path
        .as_deref()
        .map(|path| if path.as_os_str().is_empty() { Path::new("./") } else { path })
        .filter(|path| path.is_dir())
}

impl Walk {
    pub fn new(args: &WalkArgs, roots: Vec<Source>) -> Result<Self, Failure> {
        let mut directories = roots.iter().filter_map(directory_of);
        let mut builder = directories.next().map(WalkBuilder::new);
        if args.no_messages {
            report::silence_file_errors();
        }
        let globs = filters::globs(args).map_err(Failure::message)?;
        let types = filters::types(args).map_err(Failure::message)?;
        let order = args.sortr.unwrap_or(args.sort);
        if let Some(builder) = &mut builder {
            directories.for_each(|directory| _ = builder.add(directory));
            filters::configure(builder.overrides(globs).types(types), args);
            if order == Order::Path {
                builder.sort_by_file_name(Ord::cmp);
            }
        }
        Ok(Self {
            roots,
            builder,
            has_found_file: AtomicBool::new(false),
            order,
            is_reversed: args.sortr.is_some(),
            is_parallel: order == Order::None && args.threads != Some(1),
        })
    }

    pub fn has_several_files(&self) -> bool {
        self.roots.len() > 1 || self.builder.is_some()
    }

    pub fn is_only_stdin(&self) -> bool {
        self.roots.iter().all(|root| root.path.is_none())
    }

    /// Whether the walk is over, and had no file to offer.
    pub fn was_empty(&self) -> bool {
        !self.has_found_file.load(Relaxed) && self.named_files().next().is_none()
    }

    fn named_files(&self) -> impl Iterator<Item = Source> {
        self.roots.iter().filter(|root| directory_of(root).is_none()).cloned()
    }

    fn accept(&self, entry: Result<DirEntry, ignore::Error>) -> Option<Source> {
        let entry = entry
            .map_err(report::file_error)
            .ok()
            .filter(|entry| entry.file_type().is_some_and(|kind| kind.is_file()))?;
        self.has_found_file.store(true, Relaxed);
        let is_implied =
            self.roots[0].path.as_ref().is_some_and(|path| path.as_os_str().is_empty());
        let path =
            entry.path().strip_prefix("./").ok().filter(|_| is_implied).unwrap_or(entry.path());
        Some(Source { path: Some(path.into()), is_explicit: false })
    }

    /// The files one by one: as the roots were given, or by a time.
    pub fn in_order(&self) -> Box<dyn Iterator<Item = Source> + '_> {
        let mut entries = self.builder.iter().flat_map(WalkBuilder::build).peekable();
        let mut roots = self.roots.iter();
        let sources = std::iter::from_fn(move || {
            loop {
                // The walk gives each directory that is a root, and then what is inside.
                while let Some(entry) =
                    entries.next_if(|entry| !entry.as_ref().is_ok_and(|entry| entry.depth() == 0))
                {
                    if let Some(source) = self.accept(entry) {
                        return Some(source);
                    }
                }
                let root = roots.next()?;
                if directory_of(root).is_none() {
                    return Some(root.clone());
                }
                entries.next();
            }
        });
        let time = match self.order {
            Order::Path if self.is_reversed => {
                let mut sources: Vec<_> = sources.collect();
                sources.sort_by(|a, b| b.path.cmp(&a.path));
                return Box::new(sources.into_iter());
            }
            Order::None | Order::Path => return Box::new(sources),
            Order::Modified => std::fs::Metadata::modified,
            Order::Accessed => std::fs::Metadata::accessed,
            Order::Created => std::fs::Metadata::created,
        };
        let mut sources: Vec<_> = sources.collect();
        sources.sort_by_cached_key(|source| {
            source.path.as_ref().and_then(|path| time(&path.metadata().ok()?).ok())
        });
        if self.is_reversed {
            sources.reverse();
        }
        Box::new(sources.into_iter())
    }

    /// Runs `work` on each file, with a buffer to read into. Returns whether any matched.
    pub fn run(
        &self,
        sink: Sink,
        stops_at_match: bool,
        work: impl Fn(&Source, &mut Vec<u8>, &mut Output<'_>) -> Status + Sync,
    ) -> Status {
        let (sink, has_matched, failure) =
            (Mutex::new(sink), AtomicBool::new(false), OnceLock::new());
        let new_worker = || {
            let (mut input, mut output) = (Vec::new(), Vec::new());
            let (sink, has_matched, failure, work) = (&sink, &has_matched, &failure, &work);
            // Returns whether to go on.
            move |source: Source| {
                let mut out = Output::new(sink, std::mem::take(&mut output));
                let result = work(&source, &mut input, &mut out);
                let result = out.finish(result, &mut output);
                match report::for_file(&source.name(), result) {
                    Ok(true) => has_matched.store(true, Relaxed),
                    Ok(false) => {}
                    Err(cause) => _ = failure.set(cause),
                }
                failure.get().is_none() && !(stops_at_match && has_matched.load(Relaxed))
            }
        };
        match self.builder.as_ref().filter(|_| self.is_parallel) {
            None => _ = self.in_order().all(new_worker()),
            Some(builder) if self.named_files().all(new_worker()) => {
                builder.build_parallel().run(|| {
                    let mut worker = new_worker();
                    Box::new(move |entry| {
                        if self.accept(entry).is_none_or(&mut worker) {
                            WalkState::Continue
                        } else {
                            WalkState::Quit
                        }
                    })
                })
            }
            Some(_) => {}
        }
        failure.into_inner().map_or(Ok(has_matched.into_inner()), Err)
    }
}
