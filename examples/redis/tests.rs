use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::*;

/// The port of a new server, and its store.
fn server() -> (u16, Arc<Store>) {
    let (listener, store) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Store>::default());
    let (port, shared) = (listener.local_addr().unwrap().port(), store.clone());
    std::thread::spawn(move || serve(&listener, &shared));
    (port, store)
}

#[test]
fn each_command_is_answered_before_the_next_is_sent() {
    let mut socket = TcpStream::connect(("127.0.0.1", server().0)).unwrap();
    socket.set_nodelay(true).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(600))).unwrap();
    for (command, wanted) in [
        ("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$6\r\n\r\n*1\r\n\r\n", "+OK\r\n"),
        ("get k\r\n", "$6\r\n\r\n*1\r\n\r\n"),
        ("\r\n*1\r\n$4\r\nping\r\n", "+PONG\r\n"),
        ("*1\r\n$2\r\nabc", "-ERR Protocol error: expected '\\r\\n'\r\n"),
    ] {
        command.bytes().for_each(|byte| socket.write_all(&[byte]).unwrap());
        let mut answer = vec![0; wanted.len()];
        socket.read_exact(&mut answer).unwrap();
        assert_eq!(String::from_utf8(answer).unwrap(), wanted);
    }
}

#[test]
#[ignore = "needs Debian's redis-tools"]
fn it_reads_what_redis_cli_pipes() {
    let ((port, store), mut rng) = (server(), fastrand::Rng::with_seed(1));
    let mut value = |key: u32| {
        let len = if key.is_multiple_of(5_000) { 3_000_000 } else { rng.usize(..200) };
        (key.to_string().into_bytes(), Vec::from_iter((0..len).map(|_| rng.u8(..))))
    };
    let pairs = HashMap::from_iter((0..20_000).map(&mut value));
    let mut command = Command::new("redis-cli");
    command.args(["-h", "127.0.0.1", "-p", &port.to_string(), "--pipe"]);
    let mut client = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    for (key, value) in &pairs {
        let set = [&b"*3\r\n"[..], &bulk(b"SET"), &bulk(key), &bulk(value)].concat();
        client.stdin.as_ref().unwrap().write_all(&set).unwrap();
    }
    drop(client.stdin.take());
    let report = String::from_utf8(client.wait_with_output().unwrap().stdout).unwrap();
    assert!(report.contains("errors: 0, replies: 20000"), "{report}");
    assert!(*store.lock().unwrap() == pairs);
}

#[test]
#[ignore = "needs Debian's redis-tools"]
fn it_reads_what_redis_benchmark_sends() {
    let (port, store) = server();
    let mut command = Command::new("redis-benchmark");
    command.args(["-h", "127.0.0.1", "-p", &port.to_string(), "-t", "ping,set,get", "--csv"]);
    let output =
        command.args(["-n", "20000", "-c", "4", "-P", "16", "-d", "100", "-r", "50"]).output();
    let report = String::from_utf8(output.unwrap().stdout).unwrap();
    for test in ["PING_INLINE", "PING_MBULK", "SET", "GET"] {
        assert!(report.contains(&format!("\"{test}\",")), "{report}");
    }
    let store = store.lock().unwrap();
    assert!(store.len() == 50 && store.values().all(|value| value.len() == 100));
}
