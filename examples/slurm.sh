#!/usr/bin/env bash
# Evaluates in shards on a Slurm cluster, and joins them once all have succeeded.
#
#     examples/slurm.sh SHARDS FOLDER MANIFEST [evaluate's flags]
#
# FOLDER, which is new and which every node must see, gets the shards, the logs, scores.csv,
# results.json and report.html. `evaluate` and `report` must be on the PATH:
#
#     cargo install --path . --example evaluate --example report
#
# sbatch's own variables, such as SBATCH_PARTITION and SBATCH_TIMELIMIT, apply to both jobs.
# THREADS is the number of cores for each shard, by default 1.
set -euo pipefail

fail() {
    echo "error: $1" >&2
    exit 1
}

[[ $# -ge 3 && $1 =~ ^[1-9][0-9]*$ ]] || fail "expected SHARDS FOLDER MANIFEST [evaluate's flags]"
shards=$1 folder=$2 threads=${THREADS:-1}
shift 2
for program in sbatch evaluate report; do
    command -v "$program" >/dev/null || fail "$program is not on the PATH"
done
# A wrong flag or setting shows here, and not after a wait in the queue.
evaluate "$@" --threads "$threads" --shard "1/$shards" --scores /dev/null --print-config >/dev/null
mkdir -- "$folder" || fail "expected a new folder, so that no earlier shard is joined"
folder=$(realpath -- "$folder")
logs=${folder//%/%%}

array=$(
    sbatch --parsable --job-name gaitprint --array "1-$shards" --cpus-per-task "$threads" \
        --output "$logs/shard-%a.log" /dev/stdin "$folder" "$shards" "$@" <<'JOB'
#!/bin/sh
folder=$1 shards=$2 shard=$SLURM_ARRAY_TASK_ID
shift 2
exec evaluate "$@" --threads "$SLURM_CPUS_PER_TASK" --shard "$shard/$shards" \
    --scores "$folder/shard-$shard.csv"
JOB
)
join=$(
    sbatch --parsable --job-name gaitprint-join --dependency "afterok:${array%%;*}" \
        --kill-on-invalid-dep yes --output "$logs/join.log" /dev/stdin "$folder" <<'JOB'
#!/bin/sh
cd "$1" && exec report shard-*.csv --scores scores.csv --json results.json --report report.html
JOB
)
echo "Job ${array%%;*} runs $shards shards, and job ${join%%;*} joins them into $folder."
