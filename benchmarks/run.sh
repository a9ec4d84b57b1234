#!/usr/bin/env bash
# Runs the sweeps behind benchmarks/results.md, most important first. Each is published as it ends,
# in place of its own sections and their records. Run it again to resume. Arguments, such as
# --rerun failed, go to each `fairsub bench`.
#   SWEEPS="speed stress"   only these, and the other sections stay as they are
#   MINUTES=25              start no sweep after that long
#   CACHE=DIR               where generated instances and rankers are kept (bench-results/instances)
#   TRIAL=1                 try every step on small networks, and publish to bench-results/trial
set -euo pipefail

all="default speed stress rules scale portfolio leximin real settings ranker replanning"
read -ra chosen <<<"${SWEEPS:-$all}"
for name in "${chosen[@]}"; do
    if [[ " $all " != *" $name "* ]]; then
        echo "There is no sweep $name. Choose from: $all." >&2
        exit 2
    elif [[ " leximin real settings ranker replanning " == *" $name "* ]]; then
        data=${FAIRSUB_DATA:?Set it to the folder with rail, tap-week, flights-delta and flights-us.}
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
[ "$to" = benchmarks ] || cp benchmarks/{results.md,records.jsonl,*.png} "$to"
extra=("$@")
results=()
skipped=()
status=0

# The first argument is the time limit of each case. There is one journal, so a case that is asked
# for twice is measured once.
measure() {
    local code=0 records="$out/sweep-${#results[@]}.jsonl"
    .venv/bin/fairsub bench --out "$out" --cache "$cache" --time-limit "$(size "$1" 10)" "${@:2}" \
        ${extra[@]+"${extra[@]}"} || code=$?
    # A failed case is a result. Bad usage, an interruption or a crash is not.
    [ "$code" -le 1 ] && [ -f "$out/records.jsonl" ] || exit "$code"
    [ "$code" -eq 0 ] || status=1
    mv "$out/records.jsonl" "$records"
    results+=("$records")
}

# Makes these sections of the page from what was measured since the last call.
publish() {
    .venv/bin/fairsub bench publish --to "$to" --page "$to/results.md" "${@/#/--only=}" "${results[@]}"
    results=()
}

# Makes a section from what a script prints.
script() {
    local file="$out/$1.md" commit
    commit=$(.venv/bin/python -c \
        'from fairsub_pyomo.bench.environment import *; print(current_commit() or code_digest())')
    if .venv/bin/python "${@:2}" | tee "$file"; then
        printf '\nMeasured on commit %s.\n' "$commit" >>"$file"
        results=("--section=$file")
        publish "$1"
    else
        status=1
    fi
}

efficient=(--objective efficient)
weighted=(--objective weighted --alpha 0.5)

ranker() {
    local class history paper borrowed cases
    class=$(size 1 tiny)
    history=(--weeks "$(size 13 3)" --train-option split=time)
    # In full, the paper's model trains for ten minutes.
    paper=(--train-option model=paper --train-option epochs=3)
    # Every solve but one uses the first of these rankers, which the cache keeps.
    measure 60 --classes "$class" --objective train "${history[@]}"
    measure 60 --classes "$class" --objective train "${history[@]}" "${paper[@]}"
    cases=(--objective train --folder "$data/rail" --folder "$data/$(size tap-week rail)")
    measure 60 "${cases[@]}" --train-option split=time
    measure 60 "${cases[@]}" --train-option split=time --train-option model=paper
    cases=(--objective train --folder "$data/$(size flights-us rail)" --train-option without=volume)
    measure 60 "${cases[@]}"
    measure 60 "${cases[@]}" --train-option model=paper

    borrowed=(--ranker-from "$class" "${history[@]}" --kappa dynamic)
    measure 60 --classes "$class" "${efficient[@]}" "${borrowed[@]}" --kappa 1 --kappa 3 \
        --kappa "$(size 5 3)"
    measure 60 --classes "$class" "${efficient[@]}" "${borrowed[@]}" "${paper[@]}" --pruning hard
    measure 60 --classes "$(size 1,3 tiny)" --folder "$data/$(size flights-us rail)" \
        "${efficient[@]}" "${weighted[@]}" "${borrowed[@]}" --pruning hard
    measure 60 --classes "$class" "${weighted[@]}" "${borrowed[@]}" --pruning safe \
        --seed 0 --seed 1 --seed "$(size 2 1)"
    measure 60 --classes "$(size 3,8 tiny)" "${weighted[@]}" "${borrowed[@]}" --pruning safe

    # Sizes at which the unpruned models finish.
    cases=("${efficient[@]}" "${borrowed[@]}")
    measure 120 --classes gravity --scale "$(size 0.0005 0.00002)" --method per-move "${cases[@]}"
    [ -n "${TRIAL:-}" ] || measure 120 --classes 1 --thin --method grouped "${cases[@]}"
    # At the paper's size, only Stage 1 does.
    measure 45 --classes "$class" --method grouped "${cases[@]}"
    publish targets rankers kappa-plot pruning
    script answers benchmarks/answers.py "$class"
}

for name in "${chosen[@]}"; do
    if [ -n "${MINUTES:-}" ] && [ "$SECONDS" -gt $((60 * MINUTES)) ]; then
        skipped+=("$name")
        continue
    fi
    echo "Sweep $name, after $((SECONDS / 60)) min $((SECONDS % 60)) s" >&2
    case $name in
    default)
        measure 60 --classes "$(size 1-8 1)"
        measure 30 --classes "$(size 1,4 1)" --thin "${efficient[@]}" --objective minimax
        measure 120 --classes "$(size full tiny)" "${efficient[@]}"
        publish plot classes thinned paper
        ;;
    speed)
        cases=(--classes "$(size 8,gravity 1)" --instances "$(size 2 1)" --alpha 0.5 --gap 0.001)
        measure 30 "${cases[@]}"
        measure 30 "${cases[@]}" --thin
        publish speed
        ;;
    stress)
        cases=(--classes stress --scale "$(size 1 0.002)" --scale "$(size 10 0.02)" --memory-cap 4)
        measure 30 "${cases[@]}"
        # A run that the limit stops says nothing about growth, so once more at a gap that most meet.
        measure 45 "${cases[@]}" --gap 0.05
        publish stress
        ;;
    rules)
        cases=(--classes "$(size 5 1)" "${weighted[@]}")
        seeds=(--seed 0 --seed 1 --seed "$(size 2 1)")
        measure 60 "${cases[@]}" "${seeds[@]}"
        measure 60 "${cases[@]}" "${seeds[@]}" --rules
        measure 60 --classes "$(size 5 1)" --objective cost --rules
        publish rules
        ;;
    scale)
        measure 180 --classes "$(size 8 1)" --scale 1 --scale "$(size 10 2)" --format parquet \
            "${efficient[@]}" --memory-cap 12
        publish scale
        ;;
    portfolio)
        measure 120 --classes "$(size 8,gravity tiny)" --objective portfolio
        publish portfolio
        ;;
    leximin)
        measure 40 --classes "$(size 3,8 tiny)" --folder "$data/$(size flights-us rail)" \
            --objective leximin
        publish leximin
        ;;
    real)
        measure 30 --folder "$data/rail" --folder "$data/$(size flights-delta rail)" \
            --folder "$data/$(size flights-us rail)" "${efficient[@]}" --objective minimax --gap 0
        publish real
        ;;
    settings)
        measure 45 --classes "$(size 1,4,8,rotations tiny)" "${efficient[@]}" --gap 0.01 \
            --with "--stock planned"
        measure 45 --classes "$(size 1,4,8 tiny)" "${efficient[@]}" --gap 0.01 \
            --with --empty-miles --with "--target miles"
        measure 30 --classes "$(size 1,3 tiny)" --solver cbc "${efficient[@]}" --objective minimax
        cases=(--classes "$(size 1 tiny)" --folder "$data/$(size flights-us rail)" "${efficient[@]}")
        measure 60 "${cases[@]}"
        measure 30 "${cases[@]}" --solver scip --method grouped
        measure 30 --classes "$(size 1 tiny)" "${efficient[@]}" --method per-move
        publish settings speed-ups peer miles
        ;;
    ranker) ranker ;;
    replanning)
        script replan-rounds benchmarks/replanning.py rounds "$data/$(size flights-us rail)"
        script replan-time benchmarks/replanning.py time "$(size 8 tiny)"
        ;;
    esac
done

[ ${#skipped[@]} -eq 0 ] || echo "No time was left for: ${skipped[*]}. Run this again to add them." >&2
exit "$status"
