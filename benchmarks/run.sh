#!/usr/bin/env bash
# Runs every sweep behind docs/benchmarks.md, then publishes them. Run it again to resume.
# Arguments, such as --rerun failed, go to each sweep.
set -euo pipefail

data=$(cd "${FAIRSUB_DATA:?Set it to the folder with rail, flights-delta and flights-us.}" && pwd)
cd "$(dirname "$0")/.."
make --silent .venv/.has-bench
extra=("$@")
sweeps=()
status=0

sweep() {
    local out="bench-results/$1" code=0
    shift
    .venv/bin/fairsub bench --out "$out" "$@" ${extra[@]+"${extra[@]}"} || code=$?
    # A failed case is a result. Bad usage or an interruption is not.
    [ "$code" -le 1 ] || exit "$code"
    [ "$code" -eq 0 ] || status=1
    sweeps+=("$out")
}

sweep default
sweep thinned --thin --alpha 0.5
sweep full --classes full --objective efficient --objective weighted --alpha 0.5
sweep cbc --classes 1-3 --solver cbc --alpha 0.5
sweep baseline --classes 1 --objective efficient --method auto --method per-move
sweep real --folder "$data/rail" --folder "$data/flights-delta" --folder "$data/flights-us" \
    --objective efficient --objective minimax --method priced --method grouped --gap 0
sweep seeds --classes 1,4,8 --first-instance 1 --instances 2 --alpha 0.5

.venv/bin/fairsub bench publish "${sweeps[@]}"
exit "$status"
