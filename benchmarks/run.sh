#!/usr/bin/env bash
# Runs the sweeps behind benchmarks/results.md, most important first. Run it again to resume.
# It publishes after each sweep, so the page is whole wherever it is stopped.
# SWEEPS="default ranker" runs and publishes only those. Arguments, such as --rerun failed, go to each.
set -euo pipefail

all="default ranker rules stock portfolio replanning full real peer baseline cbc thinned seeds"
read -ra chosen <<<"${SWEEPS:-$all}"
for name in "${chosen[@]}"; do
    if [[ " $all " != *" $name "* ]]; then
        echo "There is no sweep $name. Choose from: $all." >&2
        exit 2
    elif [ "$name" = real ] || [ "$name" = peer ] || [ "$name" = replanning ]; then
        data=${FAIRSUB_DATA:?Set it to the folder with rail, flights-delta and flights-us.}
        data=$(cd "$data" && pwd)
    fi
done

cd "$(dirname "$0")/.."
make --silent .venv/.has-bench .venv/.has-dev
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
    .venv/bin/fairsub bench publish "${sweeps[@]}"
}

for name in "${chosen[@]}"; do
    case $name in
    default) sweep default ;;
    ranker)
        sweep ranker --classes 1 --kappa all --train-option epochs=3
        sweep ranker-large --classes 3,8 --kappa dynamic --pruning safe --weeks 1 \
            --train-option epochs=1
        ;;
    rules)
        # Of equal cases the first is published, so the ratios are to the time measured beside them.
        sweeps=(bench-results/rules-plain ${sweeps[@]+"${sweeps[@]}"})
        sweep rules-plain --classes 5 --objective weighted --alpha 0.5
        sweep rules --classes 5 --rules --objective weighted --alpha 0.5 --objective cost --gap 0.01
        ;;
    stock)
        sweeps=(bench-results/stock ${sweeps[@]+"${sweeps[@]}"})
        sweep stock --objective efficient --with "--stock planned"
        sweep rotations --classes rotations --instances 3 --objective efficient \
            --with "--stock planned" --time-limit 60
        ;;
    portfolio) .venv/bin/python benchmarks/portfolio.py ;;
    replanning)
        .venv/bin/python benchmarks/replanning.py rounds "$data/flights-us" 5
        .venv/bin/python benchmarks/replanning.py time
        ;;
    full) sweep full --classes full --objective efficient --objective weighted --alpha 0.5 ;;
    real)
        sweep real --folder "$data/rail" --folder "$data/flights-delta" --folder "$data/flights-us" \
            --objective efficient --objective minimax --method priced --method grouped \
            --gap 0 --time-limit 60
        ;;
    peer)
        sweeps=(bench-results/peer-default ${sweeps[@]+"${sweeps[@]}"})
        cases=(--classes 1-3 --folder "$data/flights-us" --objective efficient --time-limit 120)
        sweep peer-default "${cases[@]}"
        sweep peer "${cases[@]}" --solver scip --method grouped
        ;;
    baseline)
        sweep baseline --classes 1 --objective efficient --method auto --method per-move \
            --time-limit 400
        ;;
    cbc) sweep cbc --classes 1-3 --solver cbc --alpha 0.5 ;;
    thinned) sweep thinned --classes 1,4,8 --thin --alpha 0.5 ;;
    seeds) sweep seeds --classes 1,4,8 --first-instance 1 --alpha 0.5 ;;
    esac
done
exit "$status"
