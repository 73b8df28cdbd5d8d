fn main() {
    descent_gen::build("columns.desc");
}
