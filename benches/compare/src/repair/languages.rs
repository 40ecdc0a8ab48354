//! The grammars and the real files that are broken.

use pegma::Pattern;
use pegma_benches::{corpus, inputs, read, read_tree};

use super::breaking::Breaker;
use crate::foreign::{compile, debian, packages};

const C_COMMENT: &str = r"//.*|(?s:/\*.*?\*/)";
const C_OPERATOR: &str = r"->|::|\.\.\.|\+\+|--|&&|\|\||[=!]==|[-+*/%&|^<>=!]=";

pub struct Language {
    pub pattern: Pattern,
    pub peer: tree_sitter::Language,
    pub breaker: Breaker,
    /// Each matches.
    pub files: Vec<String>,
    /// What goes before, between and after some of them to make one longer file.
    joints: [&'static str; 3],
}

pub const LANGUAGES: [(&str, fn() -> Result<Language, String>); 5] =
    [("Java", java), ("JSON", json), ("SQL", sql), ("JavaScript", javascript), ("CSS", css)];

impl Language {
    fn new(
        pattern: Pattern,
        peer: tree_sitter::Language,
        breaker: Breaker,
        mut files: Vec<String>,
        joints: [&'static str; 3],
    ) -> Self {
        files.retain(|file| file.len() >= 1_000 && pattern.validate(file).is_ok());
        Self { pattern, peer, breaker, files, joints }
    }

    /// A file of about `len` bytes: a real one if there is any, or else several joined.
    pub fn file_of(&self, len: usize) -> String {
        let is_near = |file: &&String| file.len().abs_diff(len) < len / 20;
        if let Some(file) = self.files.iter().find(is_near) {
            return file.clone();
        }
        let (mut parts, mut left) = (Vec::new(), len);
        for file in self.files.iter().cycle().take(10_000) {
            if let Some(rest) = left.checked_sub(file.len()) {
                left = rest;
                parts.push(&**file);
            }
        }
        let [before, between, after] = self.joints;
        [before, &parts.join(between), after].concat()
    }
}

fn bundled(rule: &str) -> Pattern {
    Pattern::compile(rule).expect("it is bundled")
}

fn java() -> Result<Language, String> {
    let (peer, files) = (tree_sitter_java::LANGUAGE.into(), inputs("java.util")?);
    Ok(Language::new(
        bundled("java::file"),
        peer,
        Breaker::new(C_COMMENT, C_OPERATOR),
        files,
        [""; 3],
    ))
}

/// The largest objects of under 10 KB in two corpora, and the manifests of some packages.
fn json() -> Result<Language, String> {
    let (pattern, mut files) = (bundled("json::document"), Vec::new());
    for name in ["twitter.json", "citm_catalog.json"] {
        let text = corpus(name)?;
        let tree = pattern.parse(&text).map_err(|error| error.to_string())?;
        let mut end = 0;
        for node in tree
            .nodes()
            .filter(|node| node.rule_name() == "json::object" && node.text().len() < 10_000)
        {
            if node.start() >= end {
                end = node.end();
                files.push(node.text().to_owned());
            }
        }
    }
    let manifests = ["pegjs", "solparse", "zeppelin-solidity"]
        .map(|name| read(&packages().join(name).join("package.json")));
    files.extend(manifests.into_iter().flatten());
    let (peer, breaker) = (tree_sitter_json::LANGUAGE.into(), Breaker::new(r"\s", r"-\d[\d.]*"));
    Ok(Language::new(pattern, peer, breaker, files, ["[\n", ",\n", "\n]\n"]))
}

/// Five queries each.
fn sql() -> Result<Language, String> {
    let directory = crate::sql::directory()?;
    let (pattern, text) = (
        compile(Pattern::builder(), &directory.join("sql.peg"))?,
        read(&directory.join("big.sql"))?,
    );
    let queries = Vec::from_iter(text.split_inclusive(';'));
    let files = queries.chunks(5).map(|chunk| chunk.concat()).collect();
    Ok(Language::new(
        pattern,
        tree_sitter_sequel::LANGUAGE.into(),
        Breaker::new(r"\s", "[<>]="),
        files,
        [""; 3],
    ))
}

fn javascript() -> Result<Language, String> {
    let pattern = compile(Pattern::builder(), &packages().join("pegjs/examples/javascript.pegjs"))?;
    let mut files = read_tree(&packages().join("pegjs/lib"))?;
    files.extend(
        ["jquery/jquery.js", "bootstrap/js/bootstrap.js"].map(debian).into_iter().flatten(),
    );
    let regex = r"/[\^\[(\\](?:[^/\\\n]|\\.)*/[gim]*";
    let breaker = Breaker::new(C_COMMENT, &format!("{regex}|{C_OPERATOR}"));
    Ok(Language::new(
        pattern,
        tree_sitter_javascript::LANGUAGE.into(),
        breaker,
        files,
        ["", "\n", ""],
    ))
}

/// Forty of Bootstrap's rules each, of those that CSS 2.1 has.
fn css() -> Result<Language, String> {
    let pattern = compile(Pattern::builder(), &packages().join("pegjs/examples/css.pegjs"))?;
    let sheet = debian("bootstrap/css/bootstrap.css")?;
    let rules = Vec::from_iter(
        sheet.split_inclusive("\n}\n").filter(|rule| pattern.validate(*rule).is_ok()),
    );
    let files = rules.chunks(40).map(|chunk| chunk.concat()).collect();
    let breaker = Breaker::new(r"(?s:/\*.*?\*/)", r"[#@!]?-?[a-zA-Z][-\w]*|#\w+|-?[\d.]*\d[\w%]*");
    Ok(Language::new(pattern, tree_sitter_css::LANGUAGE.into(), breaker, files, [""; 3]))
}
