//! Pipes that close, disks that fill, memory, and terminals.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::Child;
use std::thread;

use crate::sandbox::{HALITE, LINES, Run, Sandbox, line, lines};

/// Commands that print something, with the status that each ends with.
fn printing_commands() -> [(String, i32); 6] {
    [
        (format!("validate {LINES} --jobs 3 a.jsonl"), 1),
        (format!("refine {LINES} --to shop/Charge good.jsonl"), 0),
        ("eval 1".into(), 0),
        ("convert --to json shop.jadeite".into(), 0),
        ("completions bash".into(), 0),
        ("--help".into(), 0),
    ]
}

fn sandbox() -> Sandbox {
    Sandbox::new().with("a.jsonl", line(0).repeat(50_000)).with("good.jsonl", line(1))
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_status_so_far() {
    let sandbox = sandbox();
    for (arguments, status) in printing_commands() {
        // The command starts only once the pipe has no reader.
        let mut child = sandbox
            .program("sh")
            .args(["-c", &format!("read go; exec '{HALITE}' {arguments}")])
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        assert_eq!(Run::of(child, b"\n").exits(status).err, "", "{arguments}");
    }
}

#[test]
fn a_full_disk_is_status_2() {
    let sandbox = sandbox();
    for (arguments, _) in printing_commands() {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let child = sandbox.command(&arguments).stdout(full).spawn().unwrap();
        Run::of(child, b"").exits(2).says("cannot write the output");
    }
}

fn peak_kibibytes(child: &Child) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim().trim_end_matches(" kB").parse().unwrap()
}

#[test]
fn memory_does_not_grow_with_the_input_or_the_output() {
    const ROUND: usize = 2000;
    let note = "n".repeat(2000);
    let input = format!("{{\"qty\": 1, \"price\": 1, \"note\": \"{note}\"}}\n").repeat(ROUND);
    let sandbox = Sandbox::new();
    let mut child =
        sandbox.command(&format!("eval {LINES} --jobs 2 --data - note")).spawn().unwrap();
    let (mut records, answers) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut answers = BufReader::new(answers).lines();
    let mut peak_after = |rounds| {
        thread::scope(|scope| {
            scope.spawn(|| (0..rounds).for_each(|_| records.write_all(input.as_bytes()).unwrap()));
            assert_eq!(answers.by_ref().take(rounds * ROUND).count(), rounds * ROUND);
        });
        peak_kibibytes(&child)
    };
    let (early, late) = (peak_after(1), peak_after(9));
    assert!(late < early + 8 * 1024, "{early} KiB after 4 MB, and {late} KiB after 40 MB");
    drop(records);
    Run::of(child, b"").exits(0);
}

/// Starts a shell's `command` on a terminal of its own, where `$H` is the `halite` command.
fn on_terminal(sandbox: &Sandbox, command: &str) -> Child {
    let mut script = sandbox.program("script");
    let command = format!("stty cols 80 rows 24; {command}");
    script.args(["--quiet", "--return", "--command", &command, "/dev/null"]);
    script.env("SHELL", "/bin/sh").env("H", HALITE).spawn().unwrap()
}

/// Reads the screen until `wanted` appears, and fails if the terminal closes first.
fn wait_for(screen: &mut impl Read, wanted: &str) {
    let mut seen = Vec::new();
    while !seen.ends_with(wanted.as_bytes()) {
        let mut byte = [0];
        let length = screen.read(&mut byte).unwrap();
        assert_eq!(length, 1, "no {wanted:?} in {:?}", String::from_utf8_lossy(&seen));
        seen.extend(byte);
    }
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let sandbox = Sandbox::new().with("a.jsonl", lines([0]));
    for (setting, is_coloured) in [("", true), ("NO_COLOR=1", false), ("TERM=dumb", false)] {
        let mut child = on_terminal(&sandbox, &format!("{setting} $H validate {LINES} a.jsonl"));
        let screen = io::read_to_string(child.stdout.take().unwrap()).unwrap();
        assert_eq!(screen.contains('\x1b'), is_coloured, "{setting}: {screen:?}");
        Run::of(child, b"").exits(1);
    }
}

#[test]
fn a_long_run_on_a_terminal_shows_its_progress() {
    let sandbox = Sandbox::new().with("a.jsonl", lines([1]));
    let trickle = "for i in $(seq 300); do [ -e enough ] || { cat a.jsonl; sleep 0.1; }; done";
    let mut child = on_terminal(&sandbox, &format!("{trickle} | $H validate {LINES}"));
    let mut screen = child.stdout.take().unwrap();
    wait_for(&mut screen, " records, ");
    sandbox.write("enough", "");
    wait_for(&mut screen, "0 invalid");
    Run::of(child, b"").exits(0);
}

#[test]
fn the_repl_completes_names_and_remembers_earlier_sessions() {
    let sandbox = Sandbox::new();
    for keys in ["{$type: shop/Or\t, lin\t: []}.lines.count() + 4200\r", "\x1b[A\x1b[A\r"] {
        let mut child = on_terminal(&sandbox, "timeout --foreground 60 $H repl -s shop.jadeite");
        let (mut keyboard, mut screen) =
            (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        for (keys, answer) in [(keys, "\n4200\r\n"), (":quit\r", "\n")] {
            wait_for(&mut screen, "> ");
            keyboard.write_all(keys.as_bytes()).unwrap();
            wait_for(&mut screen, answer);
        }
        assert!(child.wait().unwrap().success());
    }
}
