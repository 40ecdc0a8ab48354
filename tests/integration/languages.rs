//! The rules of `lang::`, on the corners of each language.

use pegma::{Language, Pattern};

use crate::support;

fn compile(language: &str, pattern: &str) -> impl Iterator<Item = Pattern> {
    let language = Language::from_name(language).unwrap();
    support::each_engine().map(move |builder| builder.language(language).compile(pattern).unwrap())
}

fn check_source(language: &str, marked: &str) {
    let (text, wanted) = support::unmark(marked);
    for pattern in compile(language, "lang::source") {
        let tree = pattern.parse(&text).unwrap_or_else(|error| panic!("{error}"));
        let found: Vec<_> = tree.root().unwrap().children().map(|node| node.text()).collect();
        assert_eq!(found, wanted, "{language}");
    }
}

#[test]
fn comments_and_strings() {
    for (language, marked) in [
        (
            "c",
            r#"f(«'"'», «L'\''», 1'000'000, 0xFF'FF, «u8"a\"b"») «/* ' */» / 2; case«'a'»: myL«"x"»"#,
        ),
        ("c", "«// one \\\n two»\n«R\"x(a)\" \n\\)x\"» «\"a\\\r\nb\"» ERROR«\"(\"»"),
        ("go", "«`a\\`» + «'\\''» + «\"\\\"\"» «// `»\r\n«/* /* */»"),
        ("java", "«\"\"\"\n a \"\" \\\"\"\" // b\"\"\"» + «\"\"» + «'\"'» «/**/» «\"\\u005c\"\"»"),
        (
            "js",
            "«#!/bin/node»\na = b / c / d; e = «/[/'\"]\\//g»; f(«`a${/}`/.test(x) ? {b: 1}.b : 2}`»)",
        ),
        (
            "js",
            "x++ / 2 / 3; return «/a/»; y.return / 2 / 3; if (z) «/'/».test(w); v! / 2 / 3; 1./2/3",
        ),
        ("python", r#"«rb'\''» or«"a"» «f"{x["k"]!r:>{w}} {{"» «# '»"#),
        ("python", "«'''a '' \\''' \n b'''» «''» «F'\\N{EM DASH}{'}'}'» «'a\\\nb'»"),
        (
            "rust",
            r###"«/* a /* b */ c */» &'a str, «'a'», «b'\''», «r#"a"b"#», «cr"\"», r#type, 'x: for«"y"»"###,
        ),
    ] {
        let (text, wanted) = support::unmark(marked);
        for pattern in compile(language, "lang::comment / lang::string") {
            let found: Vec<_> =
                pattern.find_iter(&text).map(|found| found.unwrap().text()).collect();
            assert_eq!(found, wanted, "{language}");
        }
        check_source(language, marked);
    }
}

#[test]
fn what_only_reading_forwards_can_tell() {
    check_source("js", "a = b «/* c */» / 2 / 3; f( «// word»\n «/ '/»)");
    check_source("tsx", "x = <a href=«\"\\\"» {...p}>«Don't »<b c={«'}'»}/>« // no»</a>");
    check_source("tsx", "y = <T,>(z) => «'</a>'»");
}

#[test]
fn source_stops_where_something_never_ends() {
    for (language, read, rest) in [
        ("c", "#error don't\n#if 0\nit's \"\n#endif\nx = ", "\"a;\n\"\n"),
        ("c", "x = ", "R\"x(a)\";"),
        ("c", "x; ", "/* a"),
        ("go", "x := ", "`a"),
        ("java", "s = ", "\"\"\"\n a\";"),
        ("js", "f(g(", "`a${b`))"),
        ("js", "f(", "'a)\n'"),
        ("python", "x = ", "'''a'"),
        ("python", "x = ", "f'{a'"),
        ("rust", "x = ", "r#\"a\";"),
        ("rust", "x; ", "/* /* */"),
    ] {
        for pattern in compile(language, "lang::source") {
            let text = format!("{read}{rest}");
            assert_eq!(pattern.matches(&text).unwrap().unwrap().text(), read, "{text}");
        }
    }
}

#[test]
fn arguments() {
    for (language, marked) in [
        ("c", "( «a[1, 2]» , «\"),\" ','», «/* , */ b // c)\n», «-1'000»)"),
        (
            "c",
            "(«a < b», «c > d», «i<n», «j>0», «x<<1», «y>>(2)», «std::pair<int, T*>(1, 2)», «p->q»)",
        ),
        (
            "c",
            "(«Ring<N / 2, int>()», «A<N % 2, !b, c && d || e, ~f ^ 1>(x)», «B<\">,\", '>' /* > */, T>{}», «r»)",
        ),
        (
            "c",
            "(«[]<class A, class B>(A a, B b) {}», «[&] <int N, class T> (T) {}», «v[i] < n», «j > (k)»)",
        ),
        (
            "c",
            "(«A<1 << N, T>(x)», «A<N < 2, T>(x)», «A<N >= 2, T&&>(x)», «A< B, C< D, E > >( x )», «map <K, V>(x)»)",
        ),
        (
            "c",
            "(«A<B, C >(x)», «A < B, C > ()», «i<n», «x>>2», «i<n && j», «k > (m)», «a <= b», «c >= d»)",
        ),
        ("java", "(«new P<A /* , */, @N(\"<\") B>(x)», «P<A & B, C>::d», «a<b && c», «d>(e)»)"),
        (
            "js",
            "(«f<'a,', `b${c}`, /* > */ () => D>(x)», «g?.<A, B>(x)», «<P<A, B>>x», «<A, B>(a) => a»)",
        ),
        (
            "rust",
            "(«R::<{ N / 2 }, '>', /* > */ &&T>::new()», «f::<fn() -> !, <A as B>::C>(x)», «y»)",
        ),
        ("go", "(«func(a, b int) (int, error) { return 1, nil }», «[]int{1, 2}», «`,`...»)"),
        (
            "java",
            "(«new HashMap <K, List<? extends V>>()», «Map.<K, V>of()», «Map<K, V>[] m», «a<b», «c>d»)",
        ),
        ("java", "(«x instanceof Map<?, ?>», «(a, b) -> a», «Map<K, V>::get», «a < b», «c > (d)»)"),
        (
            "js",
            "(«/,\\)/», «a / b», «c / d», «`,${f(1, 2)}`», «<p>a, b</p>», «new Map<K, 'v'>()», «a < b», «c > d»)",
        ),
        (
            "python",
            "(«lambda a, b=(1, 2): a», «x for a, b in c», «*args», «k = f'{a, b}' # ,\r\n», «formula», «b \\\n»)",
        ),
        (
            "rust",
            "(«|a, b| a | b», «c | d», «move |(a, b), c| a», «|| 1», «f::<A, B>()», «<A as B<C, D>>::E»)",
        ),
        ("rust", "(«&'a [u8]», «a < b», «c > d», «x as P<A, B>», «a <= b», «c? | d», «e | f»)"),
    ] {
        let (text, wanted) = support::unmark(marked);
        for pattern in compile(language, "<~ '(' {lang::argument} (',' {lang::argument})* ')'") {
            let found = pattern.matches(&text).unwrap().unwrap_or_else(|| panic!("{text}"));
            assert_eq!(found.captures().map(|value| value.text()).collect::<Vec<_>>(), wanted);
        }
        compile(language, "lang::balanced").for_each(|group| group.validate(&text).unwrap());
    }
}

#[test]
fn what_is_no_argument() {
    for text in ["", " a", "/* only */)", "a + g(b", "a \"b)", "]b", "a\n#else\nb)"] {
        for pattern in compile("c", "lang::argument") {
            assert_eq!(pattern.matches(text).unwrap(), None, "{text}");
        }
    }
}

#[test]
fn every_language_has_every_rule_and_no_captures() {
    for language in Language::all() {
        let all = "lang::comment / lang::string / lang::balanced / lang::argument / lang::source";
        let pattern = Pattern::builder().language(language).compile(all).unwrap();
        assert_eq!(pattern.capture_names().count(), 1, "{language}");
        assert!(pattern.rule(&format!("{language}::comment")).is_some());
        for extension in language.extensions() {
            assert_eq!(
                Language::from_path(format!("a.b/c.{}", extension.to_uppercase())),
                Some(language)
            );
        }
    }
    let error = Pattern::compile("lang::string").unwrap_err();
    assert_eq!(error.problems()[0].code(), "no-language");
}

#[test]
fn an_import_may_be_called_lang() {
    let builder = Pattern::builder().loader(|_| Ok("string <- 'own'".into()));
    builder.compile("%import \"a.peg\" as lang  lang::string").unwrap().validate("own").unwrap();
}
