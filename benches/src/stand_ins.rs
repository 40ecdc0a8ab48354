//! Seeded inputs in the formats of the corpora, for a run that has none.

use fastrand::Rng;

const BYTES: usize = 1 << 20;
const ENGLISH: &str = "the of and a to in that it was he his with you had for not at which upon there \
    door morning remarked considerable circumstances window letter street and the I";
const NAMES: &str = "Sherlock Holmes,Mr Holmes,Watson,Lestrade,Irene Adler";
const RUSSIAN: &str =
    "и в не на я что он с это как мы дверь утром заметил обстоятельства окно письмо";

fn word<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap_or_default()
}

fn words(rng: &mut Rng, from: &str, most: usize) -> String {
    (0..rng.usize(1..=most)).map(|_| word(rng, from)).collect::<Vec<_>>().join(" ")
}

fn prose(rng: &mut Rng, from: &str, names: &str) -> String {
    let name = rng.choice(names.split(',').collect::<Vec<_>>()).filter(|_| rng.u32(..20) == 0);
    format!("{} {}.\n", words(rng, from, 12), name.unwrap_or(word(rng, from)))
}

fn item(name: &str, rng: &mut Rng) -> Option<String> {
    let (id, small, text) = (rng.u32(..), rng.u32(10..29), words(rng, ENGLISH, 12));
    let (key, other) = (word(rng, ENGLISH), words(rng, RUSSIAN, 6));
    Some(match name {
        "twitter.json" => format!(
            "  {{\n    \"id\": {id},\n    \"text\": \"{text}\\n{other}\",\n    \"user\": {{\n      \
             \"name\": \"{key}\",\n      \"verified\": {},\n      \"place\": null\n    }}\n  }},\n",
            rng.bool()
        ),
        "citm_catalog.json" => format!(
            "    {{\n        \"amount\": {small},\n        \"areas\": [\n            {id}\n        ]\n    }},\n"
        ),
        "canada.json" => format!("[{},{}],", -90.0 * rng.f64(), 90.0 * rng.f64()),
        "nfl.csv" => format!("{id},{small},{key},,\"{text}, {key}\",{}\n", rng.u8(..)),
        "huge.xml" => {
            format!("  <item id=\"{id}\">\n    <{key}>{text} &amp; {other}</{key}>\n  </item>\n")
        }
        "rust-channel-manifest.toml" => format!(
            "[[pkg.{key}.parts]]\navailable = {}\nhash = \"{:032x}\"\nsize = {id}\n\n",
            rng.bool(),
            rng.u128(..)
        ),
        "access.log" => format!(
            "{} - - [{small}/May/2015:10:{small}:03 +0000] \"GET /{key}/{id}.html HTTP/1.1\" 200 {} \
             \"-\" \"Agent/{small} ({text})\"\n",
            std::net::Ipv4Addr::from(id),
            rng.u16(..)
        ),
        "sherlock.txt" | "subtitles-en.txt" => prose(rng, ENGLISH, NAMES),
        "subtitles-ru.txt" => prose(rng, RUSSIAN, "Шерлок Холмс,Ватсон"),
        _ => return None,
    })
}

/// What stands in for the corpus `name`, if there is one of that name.
pub fn stand_in(name: &str) -> Option<String> {
    let (start, end) = match name.rsplit('.').next() {
        Some("json") => ("[\n", "[]]\n"),
        Some("xml") => ("<items>\n", "</items>\n"),
        _ => ("", ""),
    };
    let (mut text, mut rng) = (String::from(start), Rng::with_seed(1));
    while text.len() < BYTES {
        text += &item(name, &mut rng)?;
    }
    Some(text + end)
}
