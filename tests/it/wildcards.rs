//! Patterns that no shell has expanded.

use crate::support::*;

#[test]
fn a_pattern_gives_its_files_in_any_case() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("samples/market", "in");
    sandbox.put("in/2025-10/~$TOE02.xml", "held by Excel");
    sandbox
        .run("validate in/2025-??/*toe02*.XML", 0)
        .says("6 files valid");
    sandbox
        .run("validate in/**/*.xml", 2)
        .says("name the folder");
    sandbox
        .run("validate in/*/*.zip", 2)
        .says("no file matches in");
}

#[test]
fn every_file_of_a_flag_is_read_and_other_text_is_left_alone() {
    let sandbox = Sandbox::new();
    let volumes = [series("2025-10", "CSM", "Up", &[(1, "1"), (2, "2")])];
    sandbox.put_view(flextoe::FileType::Toe02, "2025-10", &volumes);
    sandbox.put("books-1.csv", "start,power_kw\n2025-10-01 00:00,1");
    sandbox.put("books-2.csv", "start,power_kw\n2025-10-01 00:15,2");
    sandbox.run("reconcile in --against books-1.csv", 1);
    sandbox.run("reconcile --against books-*.csv in", 0);
    sandbox.run("reconcile in --against=books-?.csv", 0);
    sandbox.run("set-aside in/* --reason books*", 0);
    sandbox.run("validate in", 0).says("books*");
}
