//! The programs in `examples/`, with the tests that they hold.
#![allow(dead_code, reason = "their `main` is not called")]

#[path = "../../examples/calculator.rs"]
mod calculator;
#[path = "../../examples/http/main.rs"]
mod http;
#[path = "../../examples/log_to_json.rs"]
mod log_to_json;
#[path = "../../examples/outline.rs"]
mod outline;
#[path = "../../examples/png/main.rs"]
mod png;
#[path = "../../examples/redis/main.rs"]
mod redis;
