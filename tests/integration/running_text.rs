//! The bundled rules that are searched for, and those of logs.

use pegma::Pattern;

use crate::support;

/// A search for `rule` finds just what is marked, and each of those is valid alone.
#[track_caller]
fn finds(rule: &str, marked: &str) {
    let (text, wanted) = support::unmark(marked);
    for pattern in support::each_engine().map(|builder| builder.compile(rule).unwrap()) {
        let found: Vec<_> = pattern.find_iter(&text).map(|found| found.unwrap().text()).collect();
        assert_eq!(found, wanted);
        wanted.iter().for_each(|part| pattern.validate(part).unwrap());
    }
}

/// The captures of the first match in `line` are `wanted`, as `name=value|…`.
#[track_caller]
fn splits(rule: &str, line: &str, wanted: &str) {
    for pattern in support::each_engine().map(|builder| builder.compile(rule).unwrap()) {
        let found = pattern.find(line).unwrap().expect(line);
        let values = found.captures().map(|value| format!("{}={value}", value.name().unwrap()));
        assert_eq!(values.collect::<Vec<_>>().join("|"), wanted);
    }
}

#[test]
fn addresses() {
    finds(
        "net::ipv4",
        "«10.0.0.1». ip=«1.2.3.4»:80 地址«8.8.8.8»。 1.2.3.4.5 v1.2.3.4 1.2.3.4a 1.2.3.256",
    );
    finds(
        "net::ipv6",
        "client:«2001:db8::1» [«::1»]:80 IPv6:«fe80::a»%eth0 «face::add». «::1»(5432)",
    );
    finds(
        "net::ipv6",
        "my_face::add face::add_one face::add(1) Vec::<u8> 1:2:3:4:5:6:7:8:9 1::2::3 é::a",
    );
    finds("net::ip", "«::ffff:1.2.3.4», «1.2.3.4» and 12:30:45");
    finds(
        "net::mac",
        "MAC:«aa:bb:cc:00:11:22», «AA-BB-CC-00-11-22»: «aabb.cc00.1122». eth0:«00:00:00:00:00:01»",
    );
    finds(
        "net::mac",
        "aa:bb:cc:00:11:22:33 aa:bb-cc:00:11:22 aa:bb:cc:00:11:223 aabb.cc00.1122.3344",
    );
}

#[test]
fn names_and_mailboxes() {
    finds(
        "net::hostname",
        "See «a-1.example.org». («localhost»:80) e.g. 1.2.3.4 münchen.de a_b.example.org x.org_y",
    );
    finds(
        "net::hostname",
        &format!("{}.org «{}.org» {}org", "a".repeat(64), "a".repeat(63), "abc.".repeat(64)),
    );
    finds("net::email", "<«a.b+c@example.org»>, mailto:«d@e.fi». 联系«bob@example.com»获取");
    finds("net::email", "müller@example.de bob@münchen.de jü.a+b@x.de a@b.cd_e a@example.рф");
    finds(
        "net::email",
        "«a@[ipv6:::1]» «a@[001.2.3.4]» «a@[IPv6:1:2:3:4::1.2.3.4]» «a@[IPv6:1:2:3:4:5:6:7:8]»",
    );
    finds("net::email", "a@[IPv6:1:2:3:4:5:6:7::] a@[IPv6:1:2:3:4:5::1.2.3.4] a@[1.2.3.256]");
    finds(
        "net::email",
        "('«a@b.c»') to='«o'hara@b.c»' u'«a@b.c»' '«n'diaye@b.c»' «r&d@b.c» «a*b@c.d».",
    );
    finds(
        "net::email",
        "**«a@b.c»** `«a@b.c»` x|«a@b.c»|y {«a@b.c»} ~~«a@b.c»~~ __«a@b.c»__ «_a@b.c»",
    );
    for whole in ["'a@b.c", "*a|b@[1.2.3.4]", "{a}.`b@c"] {
        Pattern::compile("net::email").unwrap().validate(whole).unwrap();
    }
}

#[test]
fn links() {
    finds("net::uri", "«urn:isbn:1» https://example.org/München http://a/%zz «http://a/(b).»");
    finds(
        "net::url",
        "Note: (see «https://example.com/a_(b)»), or «https://de.example.org/München».",
    );
    finds(
        "net::url",
        "[«http://a.b»](«http://a.b/c?d=1,2#e») <«ftp://u:p@[::1]:21/»> '«http://a.b/it's»','x'",
    );
    finds(
        "net::url",
        "Is it «www.example.org»? **«git+ssh://a.b/c.git»**... 见«https://a.cn/文»。«file:///etc/hosts»!",
    );
    finds("net::url", "http:// www. awww.example.org «http://a.b/c»(d «http://a.b»: x");
    finds(
        "net::url",
        "«http://a.b/A–B_(1990–)» «http://a.b/l’été·x»– «http://a.b/c»—so ‘«http://a.b/d»’",
    );
    let parts = "scheme=https|userinfo=u|host=a.b|port=8|path=/c.|query=d?e|fragment=f";
    splits("net::url", "https://u@a.b:8/c.?d?e#f?", parts);
}

#[test]
fn identifiers_and_numbers() {
    finds(
        "id::semver",
        "10.0.0.1 v«1.2.3», pkg-«1.2.3».tar «1.0.0-rc.1+7» 1.2.3a 1.2.3-01 1.2.3-rc.01",
    );
    let uuid = "123e4567-e89b-12d3-a456-426614174000";
    finds("id::uuid", &format!("id_«{uuid}».txt x{uuid} {uuid}x {uuid}0"));
    finds("num::hex", "«0x1F», «ff00» #«c0ffee»; 0xZZ coffee café 12px");
    Pattern::compile(r"'0x' num::hex ' \\u' num::hex").unwrap().validate(r"0x1F \u00e9").unwrap();
}

#[test]
fn dates_and_times() {
    finds(
        "time::date",
        "«2024-02-29»T10:00 log-«2026-12-21».gz 2023-02-29 12026-12-21 2026-12-211 1-2026-12-21",
    );
    finds(
        "time::time",
        "at «18:00», «23:59:60.5». 2026:«13:55:36» «10:00»-«11:00» 24:00 118:00 18:000 18:00:61",
    );
    finds("time::time", "T«18:00:01»+01:00 T«18:00:01»-07:00 aa:10:20:30:40:bb «12:30:45»:ERROR");
    finds(
        "time::rfc3339",
        "«2026-12-21T18:00:01Z» 12026-12-21T18:00:01Z 2026-12-21T18:00:01+01:000",
    );
}

#[test]
fn paths() {
    finds(
        "path::unix",
        "In «/etc/hosts». («./a.b/c/») PATH=«/bin»:«~/bin» «../../é.txt»:12 «~bob/.rc», «/a/../b»",
    );
    finds("path::unix", "and/or 1/2 a / b </p> http://a.b/c/d // x */ y a-b/c/d");
    finds(
        "path::windows",
        r"«C:\Program Files (x86)\App\a.exe» is in «d:/x/y», «\\host\share\z». «.\a» «C:\»",
    );
    finds("path::windows", r"«C:\a.txt» and «D:\b» «\\?\C:\c» http://a x\y ab:\c");
}

#[test]
fn access_logs() {
    let line = |user, request| format!(r#"::1 - {user} [t] "{request}" 200 5 "-" "x y""#);
    let fields =
        |user, request| format!("client=::1|user={user}|time=t|{request}|status=200|bytes=5");
    for (user, request, wanted) in [
        ("Jo Doe", "GET /a b.html HTTP/1.1", "method=GET|path=/a b.html|protocol=HTTP/1.1"),
        ("-", "GET /a HTTP/1.0 b HTTP/2.0", "method=GET|path=/a HTTP/1.0 b|protocol=HTTP/2.0"),
        ("-", "M-SEARCH * HTTP/1.1", "method=M-SEARCH|path=*|protocol=HTTP/1.1"),
        ("-", "RPC_IN_DATA /a HTTP/1.1", "method=RPC_IN_DATA|path=/a|protocol=HTTP/1.1"),
        ("-", "GET /a b", "method=GET|path=/a b"),
        ("-", "GET  HTTP/1.1", "method=GET|path=|protocol=HTTP/1.1"),
        ("\"\"", r"\x16\x03", r"path=\x16\x03"),
    ] {
        splits("log::common", &line(user, request), &fields(user, wanted));
        splits(
            "log::combined",
            &line(user, request),
            &(fields(user, wanted) + "|referrer=-|agent=x y"),
        );
    }
    for prefix in ["example.org:80 ", "Dec 21 box nginx: ", "x - "] {
        splits("log::common", &format!("{prefix}{}", line("-", "-")), &fields("-", "path=-"));
    }
    for list in ["::1, 10.0.0.2, unknown", "::1,10.0.0.2"] {
        splits("log::common", &line("-", "-").replace("::1", list), &fields("-", "path=-"));
    }
}

#[test]
fn error_logs() {
    let time = "Fri Sep 09 10:42:29.902022 2011";
    splits(
        "log::apache_error",
        &format!("[{time}] [core:error] [pid 3:tid 4] [client ::1:50312] AH00128: no [such] file"),
        &format!(
            "time={time}|module=core|level=error|pid=3|tid=4|client=::1|port=50312|message=AH00128: no [such] file"
        ),
    );
    splits(
        "log::apache_error",
        &format!("[{time}] [error] [client 2001:db8::1] denied"),
        &format!("time={time}|level=error|client=2001:db8::1|message=denied"),
    );
    for (rest, wanted) in [
        ("[remote 1.2.3.4:80] x", "client=1.2.3.4|port=80|message=x"),
        ("[client [::1]:0] x", "client=::1|port=0|message=x"),
        ("[client ::1:443] x", "client=::1|port=443|message=x"),
        ("[client a::1] x", "client=a::1|message=x"),
        ("[client 1:2:3:4:5:6:7:8] x", "client=1:2:3:4:5:6:7:8|message=x"),
        ("(2)No file: x [client a]", "message=(2)No file: x [client a]"),
        (
            "a.c(1): (OS 5)No.  : [client a:1] x",
            "message=a.c(1): (OS 5)No.  : [client a:1] x|client=a|port=1",
        ),
    ] {
        let line = format!("[{time}] [:error] [pid 3] {rest}");
        splits(
            "log::apache_error",
            &line,
            &format!("time={time}|module=|level=error|pid=3|{wanted}"),
        );
    }
    for message in [
        r#"user "x, client: 1.1.1.1, server: y, z" unknown"#,
        r#"bad "x"#,
        r#"PHP: "a "b" c, client: z""#,
    ] {
        let time = "2026/12/21 18:00:01";
        splits(
            "log::nginx_error",
            &format!(
                r#"{time} [warn] 7#8: {message}, client: ::1, server: s, request: "GET /"a", host: "h""#
            ),
            &format!(
                r#"time={time}|level=warn|pid=7|tid=8|message={message}|client=::1|server=s|request=GET /"a|host=h"#
            ),
        );
    }
    splits(
        "log::nginx_error",
        r#"2026/12/21 18:00:01 [error] 7#8: *9 open() "/a" failed, client: ::1, server: , request: "GET /a HTTP/1.1", host: "h""#,
        r#"time=2026/12/21 18:00:01|level=error|pid=7|tid=8|connection=9|message=open() "/a" failed|client=::1|server=|request=GET /a HTTP/1.1|host=h"#,
    );
}

#[test]
fn logfmt() {
    splits(
        "log::logfmt",
        r#"a=1 msg="x \"y\"" on b="#,
        r#"key=a|value=1|key=msg|value=x \"y\"|key=on|value=|key=b|value="#,
    );
    finds("log::logfmt", "no pairs here");
    finds("log::logfmt_pair", r#"so «a.b=1» and «c="d e=f"»"#);
}

#[test]
fn syslog() {
    for (rest, wanted) in [
        ("box app[1] (x[2]): hi", "host=box|app=app|pid=1|message=hi"),
        ("sshd[12]: a: b", "app=sshd|pid=12|message=a: b"),
        ("kernel: hi", "app=kernel|message=hi"),
        ("fe80::1 cron: hi", "host=fe80::1|app=cron|message=hi"),
        (" box  Photo Booth[8] <Notice>: hi", "host=box|app=Photo Booth|pid=8|message=hi"),
        ("daemon.info dnsd[8]: hi", "app=dnsd|pid=8|message=hi"),
        ("box user.err dnsd: hi", "host=box|app=dnsd|message=hi"),
        ("<auth.info> box su[8] hi", "host=box|app=su|pid=8|message=hi"),
        ("box last message repeated", "host=box|message=last message repeated"),
    ] {
        for time in [
            "Dec  1 18:00:01",
            "Dec 21 18:00:01.123456",
            "Dec 3 18:00:01",
            "Tue Dec  1 18:00:01 2026",
            "Dec 01 2026 18:00:01",
            "2026 Dec 1 18:00:01",
            "Dec  1 18:00:01 CET 2026",
            "2026-12-21T18:00:01+0000",
            "2026-12-21T18:00:01.123456+01:00",
            "Mon 2026-12-21 18:00:01 CET",
            "[   12.345678]",
            "1797876001.123456",
        ] {
            splits("log::syslog", &format!("{time} {rest}"), &format!("time={time}|{wanted}"));
        }
    }
    for (rest, wanted) in [
        ("app 8 - - \u{FEFF}hi", "app=app|pid=8|msgid=-|data=-|message=hi"),
        ("app 8 - [a b=\"c\"]hi", "app=app|pid=8|msgid=-|data=[a b=\"c\"]|message=hi"),
        ("app web.1 -  so it is", "app=app|pid=web.1|msgid=-|message=so it is"),
        ("app 8 ID [a b=c] hi", "app=app|pid=8|msgid=ID|message=[a b=c] hi"),
        ("app[8]: so it is", "app=app|pid=8|message=so it is"),
    ] {
        for time in ["2026-12-21T18:00:01Z", "2026-12-21T18:00:01"] {
            let line = format!("<30>1 {time} box {rest}");
            splits("log::syslog", &line, &format!("priority=30|time={time}|host=box|{wanted}"));
        }
    }
    finds("log::syslog", "«<191>1 - - - - - -»\n<192>1 - - - - - -\n«<0>1 - - - - - -»");
}
