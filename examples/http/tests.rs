use pegma::Partial;

use super::*;

const REQUESTS: [&str; 3] = [
    "GET /?q=1 HTTP/1.1\r\nHost: example.org \r\n\r\n",
    "PUT /a HTTP/1.1\r\ncontent-LENGTH: 7\r\nHost: b\r\n\r\n\r\n\r\nGET",
    "POST /b HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n\
     3\r\none\r\n0A;x=y\r\n0\r\n\r\n, two\r\n000\r\nDigest: 1\r\n\r\n",
];

#[test]
fn each_body_has_its_own_length() {
    let request = |method: &str, target: &str, (name, value): (&str, &str), body: &str| Request {
        method: method.into(),
        target: target.into(),
        fields: vec![(name.into(), value.into())],
        body: body.into(),
    };
    let wanted = [
        request("GET", "/?q=1", ("Host", "example.org"), ""),
        request("PUT", "/a", ("Host", "b"), "\r\n\r\nGET"),
        request("POST", "/b", ("Digest", "1"), "one0\r\n\r\n, two"),
    ];
    let stream = REQUESTS.concat();
    let records = pattern().records(stream.as_bytes());
    assert_eq!(Vec::from_iter(records.map(|record| Request::of(&record.unwrap()))), wanted);
}

#[test]
fn a_request_is_complete_with_its_last_byte() {
    let pattern = pattern();
    for request in REQUESTS {
        assert!(matches!(pattern.matches_partial(request), Ok(Partial::Match(_))));
        assert!(
            (0..request.len())
                .all(|len| pattern.matches_partial(&request[..len]) == Ok(Partial::NeedMore))
        );
    }
}

#[test]
fn a_doubtful_length_is_refused() {
    let pattern = pattern();
    for rest in [
        "Content-Length: 1\r\nContent-Length: 2\r\n\r\nab",
        "Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
        "Content-Length: -1\r\n\r\n",
        "Content-Length: 99999999999999999999\r\n\r\n",
        "Content-Length : 1\r\n\r\na",
        "Transfer-Encoding: chunked\r\n\r\n0x1\r\na\r\n0\r\n\r\n",
        "Transfer-Encoding: chunked\r\n\r\n1\r\nab\r\n0\r\n\r\n",
    ] {
        assert_eq!(
            pattern.matches_partial(&format!("POST / HTTP/1.1\r\n{rest}")),
            Ok(Partial::NoMatch),
            "{rest}"
        );
    }
}
