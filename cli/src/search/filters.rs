//! Which files a walk takes: globs, types and ignore files.

use ignore::WalkBuilder;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::args::{TypeFilter, WalkArgs};
use crate::report;

pub(super) fn configure(builder: &mut WalkBuilder, args: &WalkArgs) {
    let obeys_ignore_files = !args.no_ignore && args.unrestricted == 0;
    let obeys_git = obeys_ignore_files && !args.no_ignore_vcs;
    let obeys_dot_files = obeys_ignore_files && !args.no_ignore_dot;
    builder
        .parents(obeys_ignore_files && !args.no_ignore_parent)
        .ignore(obeys_dot_files)
        .git_ignore(obeys_git)
        .git_global(obeys_git && !args.no_ignore_global)
        .git_exclude(obeys_git && !args.no_ignore_exclude)
        .require_git(!args.no_require_git)
        .same_file_system(args.one_file_system)
        .hidden(!args.hidden && args.unrestricted < 2)
        .follow_links(args.follow)
        .max_depth(args.max_depth)
        .max_filesize(args.max_filesize.map(|bytes| bytes as u64));
    builder.threads(args.threads.unwrap_or(0).min(256)).skip_stdout(true);
    if obeys_dot_files {
        builder.add_custom_ignore_filename(".rgignore");
    }
    args.ignore_file
        .iter()
        .filter_map(|path| builder.add_ignore(path))
        .for_each(report::file_error);
}

pub(super) fn globs(args: &WalkArgs) -> Result<Override, ignore::Error> {
    let mut globs = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
    args.glob.iter().try_for_each(|glob| globs.add(glob).map(drop))?;
    globs.case_insensitive(true)?;
    args.iglob.iter().try_for_each(|glob| globs.add(glob).map(drop))?;
    globs.build()
}

/// The usual types, and those of `--type-add`.
pub fn known_types(args: &WalkArgs) -> Result<TypesBuilder, ignore::Error> {
    let mut types = TypesBuilder::new();
    types.add_defaults();
    args.type_add.iter().try_for_each(|definition| types.add_def(definition))?;
    Ok(types)
}

pub(super) fn types(args: &WalkArgs) -> Result<Types, ignore::Error> {
    if args.types.0.is_empty() && args.type_add.is_empty() {
        return Ok(Types::empty());
    }
    let mut types = known_types(args)?;
    for TypeFilter { name, is_wanted } in &args.types.0 {
        if *is_wanted {
            types.select(name)
        } else {
            types.negate(name)
        };
    }
    types.build()
}
