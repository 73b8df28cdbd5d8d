# `descent [FLAGS] GRAMMAR` is short for `descent generate [FLAGS] GRAMMAR`.
_descent_short_form() {
    local word=$2 previous=$3
    # bash splits `--format=json` into three words.
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    if ((COMP_CWORD > 1)) && [[ " @SUBCOMMANDS@ " != *" ${COMP_WORDS[1]} "* ]]; then
        COMP_WORDS=("${COMP_WORDS[0]}" generate "${COMP_WORDS[@]:1}")
        ((COMP_CWORD += 1))
    fi
    _descent "$1" "$word" "$previous"

    # Flags are offered only after a dash. Where nothing else is, bash completes file names.
    if [[ $word != -* ]]; then
        local reply replies=()
        for reply in "${COMPREPLY[@]}"; do
            [[ $reply == -* ]] || replies+=("$reply")
        done
        COMPREPLY=("${replies[@]}")
    fi
}
complete -F _descent_short_form -o bashdefault -o default descent
