# `descent [FLAGS] GRAMMAR` is short for `descent generate [FLAGS] GRAMMAR`.
_descent() {
    local -a subcommands=(@SUBCOMMANDS@)
    if (( CURRENT == 2 )) && [[ $PREFIX != -* ]]; then
        _alternative 'commands:command:_descent_commands' 'grammars:grammar:_files -g "*.desc(-.)"'
        return
    fi
    if (( CURRENT > 2 && ! ${subcommands[(Ie)$words[2]]} )); then
        words=("$words[1]" generate "${(@)words[2,-1]}")
        (( CURRENT += 1 ))
    fi
    _descent_subcommand "$@"
}
