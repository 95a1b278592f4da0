fn main() {
    multicover::cli::main()
}
