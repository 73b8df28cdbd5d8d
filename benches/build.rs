fn main() {
    descent_gen::build("columns.desc");
    descent_gen::build("../grammars/json_rules.desc");
}
