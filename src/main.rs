//! The `flextoe` command.

fn main() -> std::process::ExitCode {
    flextoe::__main()
}
