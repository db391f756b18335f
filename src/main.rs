fn main() -> std::process::ExitCode {
    marun::main()
}
