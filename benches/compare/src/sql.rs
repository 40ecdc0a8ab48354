//! The SQL benchmark of cpp-peglib, against parsers that were written for SQL alone.

use std::path::PathBuf;
use std::process::Command;

use pegma::Pattern;
use pegma_benches::{derived, read};
use sqlparser::dialect::PostgreSqlDialect;
use sqlparser::parser::Parser;

use crate::cliffs::failing;
use crate::engines::{over, pack, walk};
use crate::foreign::trees;
use crate::measure::{Contender, SECONDS_PER_SAMPLE};
use crate::parsing::speed_of;
use crate::results::Results;

const NAME: &str = "SQL on big.sql";

/// Where `sql.peg` and `big.sql` are.
pub fn directory() -> Result<PathBuf, String> {
    Ok(std::env::var_os("PEGMA_SQL").ok_or("there was no --sql")?.into())
}

fn measure(results: &mut Results) -> Result<(), String> {
    let directory = directory()?;
    let (grammar, texts) = (directory.join("sql.peg"), [read(&directory.join("big.sql"))?]);
    let pattern = &Pattern::builder().compile_file(&grammar).map_err(|error| error.to_string())?;

    // The three build different trees, so the answer is the number of statements.
    let mut pg_query = Command::new(derived().join("pg_query"));
    pg_query.arg(pack("sql", &texts)).arg(SECONDS_PER_SAMPLE.to_string());
    let contenders = vec![
        over("pegma", &texts, |text, checks| {
            let tree = pattern.parse(text).ok()?;
            Some(if checks { tree.root()?.children().count() } else { walk(&tree) })
        }),
        Contender::external("libpg_query", pg_query),
        over("sqlparser", &texts, |text, _| {
            Parser::parse_sql(&PostgreSqlDialect {}, text).ok().map(|statements| statements.len())
        }),
    ];
    results.race("sql", "big.sql", speed_of(&texts), contenders);
    trees(results, NAME, &grammar, &texts, &["SelectStatement", "TableReference"])?;
    let query = |condition| format!("{} SELECT a FROM b WHERE {condition}", texts[0]);
    failing(results, NAME, pattern, ["c", ") c"].map(query));
    Ok(())
}

pub fn run(results: &mut Results) {
    if results.wants("sql", "big.sql")
        && let Err(cause) = measure(results)
    {
        results.skip("sql/big.sql".into(), &cause);
    }
}
