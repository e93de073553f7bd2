//! Tests that a command reports I/O failures, such as a full disk, and leaves no partly written file.

use crate::TestDir;

/// Commands that write their result to standard output.
const PRINTING_COMMANDS: [&str; 7] = [
    "generate --seed 1 --count 50",
    "check tutorial --count 2",
    "stats --count 2",
    "world town",
    "schema",
    "completions bash",
    "generate --help",
];

#[test]
fn a_closed_pipe_ends_a_command_quietly_and_a_full_one_is_named() {
    for command in PRINTING_COMMANDS {
        let dir = TestDir::new();
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_undercroft"));
        let output =
            crate::ProcessOutput::from(program.args(command.split(' ')).stdout(writer).output().unwrap())
                .assert_status(0);
        assert!(!output.stderr.contains("error"), "{command}: {}", output.stderr);
        dir.run_shell(&format!("$0 {command} > /dev/full")).assert_status(2).assert_prints("No space left");
    }
}

#[test]
fn a_write_that_fails_part_way_leaves_what_was_there() {
    for (command, file) in [
        ("generate --seed 1 --count 5 -o", "a.jsonl"),
        ("generate --seed 1 -o", "a.png"),
        ("generate --seed 1 --recipe tutorial -o", "a.glb"),
        ("world town -o", "a.json"),
        ("playtest report runs.jsonl -o", "a.html"),
    ] {
        let dir = TestDir::new();
        dir.write("runs.jsonl", include_str!("../samples/results-1.jsonl"));
        dir.write(file, "as it was");
        // A limit on the size of files stands in for a full disk.
        dir.run_shell(&format!("trap '' XFSZ; ulimit -f 2; $0 {command} {file}"))
            .assert_status(2)
            .assert_prints("cannot write")
            .assert_prints(file);
        assert_eq!((dir.read(file), dir.path("").read_dir().unwrap().count()), (b"as it was".to_vec(), 2));
    }
}

#[test]
fn a_folder_that_cannot_be_written_is_named() {
    // Not even root may write in /proc.
    for command in [
        "init /proc/a",
        "generate -o /proc/a.json",
        "playtest new /proc/a.ron",
        "playtest pack cycles -o /proc/a --executable /bin/sh",
    ] {
        TestDir::new().run(command).assert_status(2).assert_prints("cannot write").assert_prints("/proc/a");
    }
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let dir = TestDir::new();
    dir.write(
        "ask",
        "source <(\"$1\" completions bash); COMP_WORDS=(undercroft generate --sto); COMP_CWORD=2
        _undercroft undercroft --sto generate; echo $COMPREPLY",
    );
    assert_eq!(dir.run_shell("bash ask $0").assert_status(0).stdout, "--storeys\n");
}
