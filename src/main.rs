#[global_allocator]
static ALLOCATOR: marun::Allocator = marun::Allocator;

fn main() -> std::process::ExitCode {
    marun::main()
}
