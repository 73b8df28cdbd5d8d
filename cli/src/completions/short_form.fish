# `descent [FLAGS] GRAMMAR` is short for `descent generate [FLAGS] GRAMMAR`. These replace the two functions above.
function __fish_descent_needs_command
    test (count (commandline -opc)) -eq 1
end

function __fish_descent_using_subcommand
    set -l words (commandline -opc)
    set -q words[2]; or return 1
    if contains -- $words[2] @SUBCOMMANDS@
        contains -- $words[2] $argv
    else
        contains -- generate $argv
    end
end

complete -c descent -n "__fish_descent_using_subcommand completions" -f -a "@SHELLS@"
complete -c descent -n "__fish_descent_using_subcommand help" -f -a "@SUBCOMMANDS@"
complete -c descent -n __fish_descent_needs_command -F
