//! The tool's tests, as one program so that they are linked once.

mod cases;
mod code;
mod commands;
mod each;
mod examples;
mod find;
mod interactive;
mod java_base;
mod large_files;
mod manual;
mod replace;
mod rows;
mod support;
