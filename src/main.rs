fn main() -> std::process::ExitCode {
    lcdfs::cli::main()
}
