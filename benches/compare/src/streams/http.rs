//! The example's grammar of a request's head, against `httparse`. Both give the method, the target
//! and each field's name and value as slices, and the answer is their total length.

use pegma::Captures;

use super::readers;
use crate::measure::Contender;
use crate::results::{Results, Unit};

const GRAMMAR: &str = include_str!("../../../../examples/http/request.peg");
const REQUESTS: usize = 10_000;

const TOOL: &str = "\
    GET /api/items/@ HTTP/1.1\r\n\
    Host: localhost:8080\r\n\
    User-Agent: curl/8.5.0\r\n\
    Accept: */*\r\n\r\n";

const BROWSER: &str = "\
    GET /articles/2026/12/parsing-machines.html?session=@&utm_source=feed HTTP/1.1\r\n\
    Host: www.example.org\r\n\
    User-Agent: Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0\r\n\
    Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8\r\n\
    Accept-Language: en-GB,en;q=0.7,de;q=0.3\r\n\
    Accept-Encoding: gzip, deflate, br, zstd\r\n\
    Referer: https://www.example.org/articles/2026/\r\n\
    Connection: keep-alive\r\n\
    Cookie: theme=dark; visitor=@; consent=necessary; token=4f1c9a7be2d04c55a8e36b90d17f2c48\r\n\
    Upgrade-Insecure-Requests: 1\r\n\
    Sec-Fetch-Dest: document\r\n\
    Sec-Fetch-Mode: navigate\r\n\
    Sec-Fetch-Site: same-origin\r\n\r\n";

/// With a number of any length in place of each `@`.
fn requests(template: &str) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let request = |_| template.replace('@', &(rng.u64(..) >> rng.u32(..60)).to_string());
    (0..REQUESTS).map(request).collect::<String>().into_bytes()
}

/// Without the digit of the version.
fn total(captures: Captures<'_, '_, [u8]>) -> usize {
    captures.map(|it| it.text().trim_ascii_end().len()).sum::<usize>() - 1
}

fn contenders(input: &[u8]) -> Vec<Contender<'_>> {
    let ours = readers((GRAMMAR, Some("Head")), input, total);
    let peer = Contender::new("httparse", move |_| {
        let (mut rest, mut sum) = (input, 0);
        loop {
            let mut fields = [const { std::mem::MaybeUninit::uninit() }; 32];
            let mut request = httparse::Request::new(&mut []);
            let status = request.parse_with_uninit_headers(rest, &mut fields).ok()?;
            let httparse::Status::Complete(len) = status else { return Some(sum) };
            let fields = request.headers.iter().map(|it| it.name.len() + it.value.len());
            sum += request.method?.len() + request.path?.len() + fields.sum::<usize>();
            rest = &rest[len..];
        }
    });
    ours.chain([peer]).collect()
}

pub fn run(results: &mut Results) {
    for (name, template) in [("3 fields", TOOL), ("12 fields", BROWSER)] {
        if results.wants("http", name) {
            let input = requests(template);
            results.race("http", name, Unit::Time(1e9 / REQUESTS as f64, "ns"), contenders(&input));
        }
    }
}
