//! `-t` and `-T`, in the order in which they were given, since the later of two wins.

use clap::{ArgMatches, Args, Command, FromArgMatches};

#[derive(Args)]
struct Flags {
    /// Only files of this type, such as rust or py
    #[arg(short = 't', long = "type", value_name = "TYPE")]
    types: Vec<String>,
    /// No files of this type
    #[arg(short = 'T', long, value_name = "TYPE")]
    type_not: Vec<String>,
}

pub struct TypeFilter {
    pub name: String,
    pub is_wanted: bool,
}

pub struct TypeFilters(pub Vec<TypeFilter>);

impl FromArgMatches for TypeFilters {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let Flags { types, type_not } = Flags::from_arg_matches(matches)?;
        let placed = |id, names: Vec<String>, is_wanted| {
            let filters = names.into_iter().map(move |name| TypeFilter { name, is_wanted });
            matches.indices_of(id).into_iter().flatten().zip(filters)
        };
        let mut all: Vec<_> =
            placed("types", types, true).chain(placed("type_not", type_not, false)).collect();
        all.sort_by_key(|(place, _)| *place);
        Ok(Self(all.into_iter().map(|(_, filter)| filter).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|filters| *self = filters)
    }
}

impl Args for TypeFilters {
    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}
