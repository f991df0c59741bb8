#!/usr/bin/env bash
# Beside a Slurm: dropped_session.sh COMMAND... runs the command, hangs up on it while its job is
# queued, and then runs it twice more. Each run's output and exit status go to a file.
set -u

scontrol update PartitionName=main State=DOWN # Jobs are accepted, and wait.
setsid "$@" >dropped.txt 2>&1 &
session=$!
until [[ -n $(squeue --noheader) ]]; do
    kill -0 $session || exit 1
    sleep 0.5
done
kill -HUP -- -$session
wait $session

timeout 300 "$@" >too_early.txt 2>&1
echo "Exit status $?, with $(squeue --noheader | wc -l) queued" >>too_early.txt

scontrol update PartitionName=main State=UP
while [[ -n $(squeue --noheader) ]]; do sleep 0.5; done
"$@" >resumed.txt 2>&1
