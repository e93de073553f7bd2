//! When the machine lets a command down, it says so and leaves no half of a file.

use crate::Desk;

const PRINTING: [&str; 7] = [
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
    for command in PRINTING {
        let (desk, (reader, writer)) = (Desk::new(), std::io::pipe().unwrap());
        drop(reader);
        let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_undercroft"));
        let ran =
            crate::Ran::from(program.args(command.split(' ')).stdout(writer).output().unwrap()).exits(0);
        assert!(!ran.err.contains("error"), "{command}: {}", ran.err);
        desk.shell(&format!("$0 {command} > /dev/full")).exits(2).says("No space left");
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
        let desk = Desk::new();
        desk.write("runs.jsonl", include_str!("../samples/results-1.jsonl"));
        desk.write(file, "as it was");
        // A limit on the size of files stands in for a full disk.
        desk.shell(&format!("trap '' XFSZ; ulimit -f 2; $0 {command} {file}"))
            .exits(2)
            .says("cannot write")
            .says(file);
        assert_eq!((desk.read(file), desk.path("").read_dir().unwrap().count()), (b"as it was".to_vec(), 2));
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
        Desk::new().run(command).exits(2).says("cannot write").says("/proc/a");
    }
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let desk = Desk::new();
    desk.write(
        "ask",
        "source <(\"$1\" completions bash); COMP_WORDS=(undercroft generate --sto); COMP_CWORD=2
        _undercroft undercroft --sto generate; echo $COMPREPLY",
    );
    assert_eq!(desk.shell("bash ask $0").exits(0).out, "--storeys\n");
}
