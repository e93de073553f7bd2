//! Rebuilds the program when a content file is added, since the folders are embedded whole.

fn main() {
    println!("cargo::rerun-if-changed=rules");
    println!("cargo::rerun-if-changed=assets");
}
