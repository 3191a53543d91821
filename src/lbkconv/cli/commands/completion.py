"""`lbkconv completion`"""

from typing import Annotated

from typer import Argument

from lbkconv.cli import console
from lbkconv.cli.command import Command, Help
from lbkconv.cli.options import (
    Language,
)
from lbkconv.cli.usage import OneOf
from lbkconv.text import Text

EXAMPLES = (
    "lbkconv completion bash > ~/.local/share/bash-completion/completions/lbkconv",
    "lbkconv completion zsh > ~/.zfunc/_lbkconv",
    "lbkconv completion fish > ~/.config/fish/completions/lbkconv.fish",
    "lbkconv completion powershell | Out-String | Invoke-Expression",
)

# Each script hands the words before the cursor, and the one under it, to `lbkconv --complete=WORD WORDS…`.
# If that prints nothing, the shell completes file names.
_BASH = r"""_lbkconv() {
    local IFS=$'\n' program=${COMP_WORDS[0]/#\~/$HOME}
    COMPREPLY=($("$program" "--complete=${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[@]:1:COMP_CWORD-1}" 2>/dev/null))
}
complete -o default -F _lbkconv lbkconv
"""
_ZSH = r"""#compdef lbkconv
_lbkconv() {
    local -a offers
    offers=(${(f)"$(lbkconv "--complete=$PREFIX" "${(@)words[2,CURRENT-1]}" 2>/dev/null)"})
    if (( $#offers )); then
        compadd -a offers
    else
        compset -P '--*='
        _files
    fi
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _lbkconv "$@"
else
    compdef _lbkconv lbkconv
fi
"""
_FISH = r"""function __lbkconv_offers
    set -l words (commandline -opc)
    set -e words[1]
    set -l current (commandline -ct)
    set -g __lbkconv_offered (lbkconv "--complete=$current" $words 2>/dev/null)
    set -q __lbkconv_offered[1]
end
complete -c lbkconv -f -n __lbkconv_offers -a '$__lbkconv_offered'
"""
_POWERSHELL = r"""Register-ArgumentCompleter -Native -CommandName lbkconv -ScriptBlock {
    param($current, $command, $cursor)
    $before = $command.CommandElements | Select-Object -Skip 1 | Where-Object { $_.Extent.EndOffset -lt $cursor }
    $words = @($before | ForEach-Object { $_.Extent.Text })
    lbkconv "--complete=$current" @words | ForEach-Object {
        [System.Management.Automation.CompletionResult]::new($_, $_, 'ParameterValue', $_)
    }
}
"""
_SCRIPTS = {"bash": _BASH, "zsh": _ZSH, "fish": _FISH, "powershell": _POWERSHELL}


def run(
    shell: Annotated[
        str, Argument(metavar="SHELL", parser=OneOf(_SCRIPTS)), Help(Text("the shell that is to complete"))
    ],
    *,
    lang: Language = "en",
) -> int:
    console.show_data(_SCRIPTS[shell])
    return console.DONE


COMMAND = Command(run, EXAMPLES)
