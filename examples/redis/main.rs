//! A tiny Redis server on loopback: `cargo run --example redis`, and then `redis-cli -p 6380 ping`.

use std::collections::HashMap;
use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use pegma::{Limits, Pattern, StreamError};

type Store = Mutex<HashMap<Vec<u8>, Vec<u8>>>;

fn bulk(bytes: &[u8]) -> Vec<u8> {
    [format!("${}\r\n", bytes.len()).as_bytes(), bytes, b"\r\n"].concat()
}

fn reply(name: &[u8], arguments: &[&[u8]], store: &Store) -> Vec<u8> {
    let mut store = store.lock().expect("no reply panics");
    match (&name.to_ascii_uppercase()[..], arguments) {
        (b"PING", []) => b"+PONG\r\n".into(),
        (b"ECHO", [text]) => bulk(text),
        (b"GET", [key]) => store.get(*key).map_or(b"$-1\r\n".into(), |value| bulk(value)),
        (b"SET", [key, value]) => {
            store.insert(key.to_vec(), value.to_vec());
            b"+OK\r\n".into()
        }
        _ => b"-ERR unknown command\r\n".into(),
    }
}

/// Answers each command as soon as its last byte has come.
fn converse(command: &Pattern, mut socket: &TcpStream, store: &Store) -> Result<(), StreamError> {
    socket.set_nodelay(true)?;
    let mut commands = command.records(socket);
    while let Some(command) = commands.next_record()? {
        let words = command.captures().filter(|capture| capture.name() == Some("argument"));
        if let [name, arguments @ ..] = &Vec::from_iter(words.map(|word| word.text()))[..] {
            socket.write_all(&reply(name, arguments, store))?;
        }
    }
    Ok(())
}

fn serve(listener: &TcpListener, store: &Arc<Store>) -> io::Result<()> {
    let builder = Pattern::builder().limits(Limits::default().record(64 << 20));
    let command = builder.compile(include_str!("command.peg")).expect("the grammar is valid");
    loop {
        let ((mut socket, _), command, store) =
            (listener.accept()?, command.clone(), store.clone());
        std::thread::spawn(move || {
            if let Err(error) = converse(&command, &socket, &store) {
                let cause = error.errors().first().map_or(error.to_string(), |it| it.message());
                // The client may have gone.
                let _ = write!(socket, "-ERR Protocol error: {cause}\r\n");
            }
        });
    }
}

fn main() -> io::Result<()> {
    serve(&TcpListener::bind("127.0.0.1:6380")?, &Arc::default())
}

#[cfg(test)]
mod tests;
