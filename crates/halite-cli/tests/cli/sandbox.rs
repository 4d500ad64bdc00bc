//! A folder of files to run the command in.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::{fs, thread};

use serde_json::Value;
use tempfile::TempDir;

pub const HALITE: &str = env!("CARGO_BIN_EXE_halite");

/// In every sandbox, as `shop.jadeite`.
pub const SHOP: &str = r#"spec shop/Charge {
  amount: Decimal<2>;
}

spec shop/Line {
  qty: Integer;
  price: Decimal<2>;
  note: Maybe<String>;
  constraint positive "order at least one": qty > 0;
  constraint small: qty < 100;
  refine as_charge to shop/Charge: {$type: shop/Charge, amount: price * qty};
}

spec shop/Order {
  lines: Vec<shop/Line>;
}
"#;

/// The arguments that read records as lines of the shop.
pub const LINES: &str = "--specs shop.jadeite --type shop/Line";

/// A record of `shop/Line`, with its line end.
pub fn line(qty: i64) -> String {
    format!("{{\"qty\": {qty}, \"price\": 1.50}}\n")
}

pub fn lines(quantities: impl IntoIterator<Item = i64>) -> String {
    quantities.into_iter().map(line).collect()
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap()).with("shop.jadeite", SHOP)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program`, to run here with its streams piped.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("XDG_STATE_HOME", self.path("state"));
        command.env("TERM", "xterm").env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The command with `arguments`, which are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(HALITE);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(arguments).spawn().unwrap(), input.as_ref())
    }
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(mut child: Child, input: &[u8]) -> Self {
        let stdin = child.stdin.take();
        let output = thread::scope(|scope| {
            // A command that fails early does not read its input.
            scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input).is_ok()));
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{self:#?}");
        self
    }

    #[track_caller]
    pub fn prints(self, out: &str) -> Self {
        assert_eq!(self.out, out, "{self:#?}");
        self
    }

    #[track_caller]
    pub fn shows(self, part: &str) -> Self {
        assert!(self.out.contains(part), "no {part:?} in the output of {self:#?}");
        self
    }

    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        assert!(self.err.contains(part), "no {part:?} in the messages of {self:#?}");
        self
    }

    pub fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The value of `key` in each line of JSON.
    pub fn column(&self, key: &str) -> Value {
        self.json().iter().map(|object| object[key].clone()).collect()
    }
}
