//! Runs the real binary in a directory of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PEGMA: &str = env!("CARGO_BIN_EXE_pegma");

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn prints(&self, status: i32, stdout: &str) -> &Self {
        assert_eq!((self.status, &*self.stdout), (status, stdout), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says(&self, status: i32, words: &str) -> &Self {
        assert!(self.status == status && self.stderr.contains(words), "{self:?}");
        self
    }
}

impl Sandbox {
    pub fn new(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for (name, bytes) in files {
            std::fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
            std::fs::write(sandbox.path(name), bytes).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    pub fn command(&self, program: &str) -> Command {
        let path = format!(
            "{}:{}",
            Path::new(PEGMA).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("PATH", path)
            .env_remove("CLICOLOR_FORCE")
            .stdin(Stdio::null());
        command
    }

    pub fn program(&self, program: &str, args: &[&str]) -> Run {
        let output = self.command(program).args(args).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.program(PEGMA, args)
    }

    pub fn shell(&self, script: &str) -> Run {
        self.program("sh", &["-c", script])
    }
}

pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}
