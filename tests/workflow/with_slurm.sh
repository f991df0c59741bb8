#!/usr/bin/env bash
# Runs a command beside a one-node Slurm: with_slurm.sh COMMAND...
#
# Needs root, and Debian's slurm-wlm, munge and iproute2. The cluster lives in namespaces of its
# own: it has no network but loopback, cannot meet another Slurm, and ends with the command.
set -euo pipefail
PATH="$PATH:/usr/sbin"

if [[ $$ -ne 1 ]]; then
    state="$(mktemp -d)"
    trap 'rm -rf "$state"' EXIT
    timeout --foreground -s KILL 1200 \
        unshare --net --mount --uts --pid --fork --kill-child --mount-proc \
        bash "$0" "$state" "$@"
    exit
fi

state=$1
shift
chmod 755 "$state"
hostname localhost
ip link set lo up
# Slurm resolves no IPv4 address on a host that has only 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --log-file "$state/munge.log" --seed-file "$state/munge.seed"

# The node claims more than it has, so that any job's request fits on any test machine.
cat >"$state/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc=${SLURM_JOB_RECORD:-$state/jobs.txt}
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=64000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
# Not SLURM_CONF, which the executor plugin removes from its jobs. Only we see this mount.
mount --bind "$state" /etc/slurm
mkdir "$state/controller" "$state/node"
slurmctld
slurmd

while ((SECONDS < 90)); do
    if [[ $(sinfo --noheader --format %t) == idle ]]; then
        "$@"
        exit
    fi
    sleep 1
done
echo "Slurm did not start:" >&2
tail "$state"/*.log >&2
exit 1
