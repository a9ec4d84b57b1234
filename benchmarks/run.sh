#!/usr/bin/env bash
# Runs the sweeps behind benchmarks/results.md, most important first, and then publishes them in
# place of all earlier results. Run it again to resume. Arguments, such as --rerun failed, go to
# each sweep.
#   SWEEPS="speed stress"   only these
#   MINUTES=25              start no sweep after that long
#   CACHE=DIR               where generated instances are kept (bench-results/instances)
#   TRIAL=1                 try every step on small networks, and publish to bench-results/trial
set -euo pipefail

all="default speed stress rules scale portfolio leximin real stock miles ranker cbc thinned"
all+=" replanning full peer baseline"
read -ra chosen <<<"${SWEEPS:-$all}"
for name in "${chosen[@]}"; do
    if [[ " $all " != *" $name "* ]]; then
        echo "There is no sweep $name. Choose from: $all." >&2
        exit 2
    elif [[ " real peer replanning leximin " == *" $name "* ]]; then
        data=${FAIRSUB_DATA:?Set it to the folder with rail, flights-delta and flights-us.}
        data=$(cd "$data" && pwd)
    fi
done

cache=${CACHE:-$(dirname "$0")/../bench-results/instances}
mkdir -p "$cache"
cache=$(cd "$cache" && pwd)
cd "$(dirname "$0")/.."
make --silent .venv/.has-bench .venv/.has-dev
.venv/bin/python -m compileall -q fairsub_pyomo models solvers

# The first argument, or the second in a trial.
size() { if [ -z "${TRIAL:-}" ]; then echo "$1"; else echo "$2"; fi; }

out=bench-results/$(size published trial)
to=$(size benchmarks "$out/page")
mkdir -p "$out" "$to"
[ "$to" = benchmarks ] || cp benchmarks/results.md "$to"
extra=("$@")
results=()
skipped=()
status=0

# All sweeps share one journal, so a case that two of them ask for is measured once.
sweep() {
    local code=0 records="$out/sweep-${#results[@]}.jsonl"
    .venv/bin/fairsub bench --out "$out" --cache "$cache" --time-limit "$(size "$1" 10)" "${@:2}" \
        ${extra[@]+"${extra[@]}"} || code=$?
    # A failed case is a result. Bad usage, an interruption or a crash is not.
    [ "$code" -le 1 ] && [ -f "$out/records.jsonl" ] || exit "$code"
    [ "$code" -eq 0 ] || status=1
    mv "$out/records.jsonl" "$records"
    results+=("$records")
}

replanning() {
    if .venv/bin/python benchmarks/replanning.py "$@" | tee "$out/replan-$1.md"; then
        results+=("--section=$out/replan-$1.md")
    else
        status=1
    fi
}

efficient=(--objective efficient)
weighted=(--objective weighted --alpha 0.5)
for name in "${chosen[@]}"; do
    if [ -n "${MINUTES:-}" ] && [ "$SECONDS" -gt $((60 * MINUTES)) ]; then
        skipped+=("$name")
        continue
    fi
    echo "Sweep $name, after $((SECONDS / 60)) min $((SECONDS % 60)) s" >&2
    # A sweep's first argument is the time limit of each case.
    case $name in
    default) sweep 60 --classes "$(size 1-8 1)" ;;
    speed)
        cases=(--classes "$(size 8,gravity 1)" --instances "$(size 2 1)" --alpha 0.5 --gap 0.001)
        sweep 30 "${cases[@]}"
        sweep 30 "${cases[@]}" --thin
        ;;
    stress)
        cases=(--classes stress --scale "$(size 1 0.002)" --scale "$(size 10 0.02)" --memory-cap 4)
        sweep 30 "${cases[@]}"
        # A run that the limit stops says nothing about growth, so once more at a gap that most meet.
        sweep 45 "${cases[@]}" --gap 0.05
        ;;
    rules)
        cases=(--classes "$(size 5 1)" "${weighted[@]}")
        seeds=(--seed 0 --seed 1 --seed "$(size 2 1)")
        sweep 60 "${cases[@]}" "${seeds[@]}"
        sweep 60 "${cases[@]}" "${seeds[@]}" --rules
        sweep 60 --classes "$(size 5 1)" --objective cost --rules
        ;;
    scale)
        sweep 180 --classes "$(size 8 1)" --scale 1 --scale "$(size 10 2)" --format parquet \
            "${efficient[@]}" --memory-cap 12
        ;;
    portfolio) sweep 120 --classes "$(size 8,gravity tiny)" --objective portfolio ;;
    leximin)
        sweep 40 --classes "$(size 3,8 tiny)" --folder "$data/$(size flights-us rail)" \
            --objective leximin
        ;;
    real)
        sweep 30 --folder "$data/rail" --folder "$data/$(size flights-delta rail)" \
            --folder "$data/$(size flights-us rail)" "${efficient[@]}" --objective minimax --gap 0
        ;;
    stock)
        sweep 45 --classes "$(size 1,4,8,rotations tiny)" "${efficient[@]}" --gap 0.01 \
            --with "--stock planned"
        ;;
    miles)
        sweep 45 --classes "$(size 1,4,8 tiny)" "${efficient[@]}" --gap 0.01 \
            --with --empty-miles --with "--target miles"
        ;;
    ranker)
        sweep 60 --classes "$(size 1 tiny)" --weeks 4 --train-option epochs=3 \
            --kappa 1 --kappa "$(size 3 1)" --kappa "$(size 5 1)" --kappa dynamic
        ;;
    cbc) sweep 30 --classes "$(size 1,3 tiny)" --solver cbc "${efficient[@]}" --objective minimax ;;
    thinned) sweep 30 --classes "$(size 1,4 1)" --thin "${efficient[@]}" --objective minimax ;;
    replanning)
        replanning rounds "$data/$(size flights-us rail)"
        replanning time "$(size 8 tiny)"
        ;;
    full) sweep 120 --classes "$(size full tiny)" "${efficient[@]}" ;;
    peer)
        cases=(--classes "$(size 1 tiny)" --folder "$data/$(size flights-us rail)" "${efficient[@]}")
        sweep 60 "${cases[@]}"
        sweep 30 "${cases[@]}" --solver scip --method grouped
        ;;
    baseline)
        sweep 60 --classes "$(size 1 tiny)" "${efficient[@]}"
        sweep 30 --classes "$(size 1 tiny)" "${efficient[@]}" --method per-move
        ;;
    esac
done

.venv/bin/fairsub bench publish --to "$to" --page "$to/results.md" ${results[@]+"${results[@]}"}
[ ${#skipped[@]} -eq 0 ] || echo "No time was left for: ${skipped[*]}. Run this again to add them." >&2
exit "$status"
