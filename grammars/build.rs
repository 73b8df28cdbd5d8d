fn main() {
    #[cfg(feature = "parsers")]
    for name in ["c", "csv", "http", "json", "lua", "markdown", "msgpack", "toml", "udon"] {
        descent_gen::build_with(format!("{name}.desc"), &descent_gen::Options::new().deny_warnings(true));
    }
}
