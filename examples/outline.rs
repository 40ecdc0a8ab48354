//! Reads a list that nests by indentation: `cargo run --example outline`.

use pegma::Pattern;

/// The text stack holds the indentation of each open list.
const GRAMMAR: &str = r"
    _file <- stack::push<''> Item+ !.
    Item  <- title:([^ \r\n] [^\r\n]*) '\r'? '\n' _list?
    _list <- stack::push<stack::peek ' '+> Item (stack::peek Item)* stack::drop
";

fn brackets(text: &str) -> Result<String, Box<dyn std::error::Error>> {
    let tree = Pattern::compile(GRAMMAR)?.parse(text)?;
    let items = tree.fold(|item, children| {
        match (item.name("title").unwrap_or_default(), children.as_slice()) {
            (title, []) => title.to_string(),
            (title, children) => format!("{title}({})", children.join(", ")),
        }
    });
    Ok(items.join(", "))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", brackets("fruit\n  apple\n  citrus\n    lime\nbread\n")?);
    Ok(())
}

#[test]
fn indentation_must_line_up() {
    assert_eq!(brackets("a\n  b\n    c\n  d\ne\n").unwrap(), "a(b(c), d), e");
    assert!(brackets("a\n    b\n  c\n").is_err());
}
