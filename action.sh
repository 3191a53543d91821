#!/usr/bin/env bash
# The script of action.yml. Inputs come through the environment only, so that none is ever run as code.
set -euo pipefail

# LBKCONV names an installed program. Without it, this checkout is installed outside the workspace.
if [ -z "${LBKCONV:-}" ]; then
  environment="${RUNNER_TEMP:?}/lbkconv"
  "${LBKCONV_PYTHON:-python3}" -m venv "$environment" || exit 2
  programs="$environment/bin"
  [ -d "$programs" ] || programs="$environment/Scripts"
  "$programs/python" -m pip install --quiet --disable-pip-version-check "${GITHUB_ACTION_PATH:?}" || exit 2
  LBKCONV="$programs/lbkconv"
fi

arguments=(validate --format github --force "--lang=${INPUT_LANG:-en}")

# One argument for each line of $2 that is not blank, with $1 in front.
add() {
  local line
  while read -r line; do
    line="${line%$'\r'}"
    if [ -n "$line" ]; then arguments+=("$1$line"); fi
  done <<<"$2"
}

add --modeldir= "${INPUT_MODELDIRS:-}"
add --catalog= "${INPUT_CATALOGS:-}"
add --config= "${INPUT_CONFIG:-}"
add --baseline= "${INPUT_BASELINE:-}"
add --report= "${INPUT_REPORTS:-}"
case "${INPUT_STRICT:-false}" in
  true) arguments+=(--strict) ;;
  false) ;;
  *)
    echo "::error::The input strict must be true or false."
    exit 2
    ;;
esac
# A path that starts with a dash must not become an option.
while read -r path; do
  case "$path" in -*) add ./ "$path" ;; *) add "" "$path" ;; esac
done <<<"${INPUT_PATHS:-.}"

status=0
"$LBKCONV" "${arguments[@]}" || status=$?
if [ -n "${GITHUB_OUTPUT:-}" ]; then
  case "$status" in
    0) echo "valid=true" >>"$GITHUB_OUTPUT" ;;
    1) echo "valid=false" >>"$GITHUB_OUTPUT" ;;
  esac
fi
exit "$status"
